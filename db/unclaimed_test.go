package db

import (
	"os"
	"testing"

	"github.com/pressly/goose/v3"
)

func TestEarlierImportsAreUnclaimedOnlyWithNoWayIn(t *testing.T) {
	t.Parallel()
	db, ctx := scratch(t), t.Context()
	dialect := goose.DialectSQLite3
	if db.postgres {
		dialect = goose.DialectPostgres
	}
	migrator, err := goose.NewProvider(dialect, db.engine.Writer, os.DirFS("migrations"))
	must(t, err)
	_, err = migrator.ApplyVersion(ctx, 17, false)
	must(t, err)
	for _, statement := range []string{
		`INSERT INTO users (id, email, email_verified, name, avatar_url, role, created_at) VALUES
			('bare', 'bare@x.io', FALSE, '', '', '', 1), ('verified', 'verified@x.io', TRUE, '', '', '', 1),
			('password', 'password@x.io', FALSE, '', '', '', 1), ('identity', 'identity@x.io', FALSE, '', '', '', 1)`,
		`INSERT INTO credentials VALUES ('password', 'foreign:hash', FALSE, '', 0)`,
		`INSERT INTO identities (` + identityColumns + `)
			VALUES ('i', 'identity', 'github', 'issuer', '42', '', FALSE, '', '', '', '', 0, '', FALSE, 0, '{}', 0, 1)`,
	} {
		must(t, db.exec(ctx, statement))
	}
	expectOnlyBare := func() {
		t.Helper()
		entrants, err := db.Entrants(ctx, "")
		must(t, err)
		for _, e := range entrants {
			if e.IsUnclaimed != (e.ID == "bare") {
				t.Errorf("%s: unclaimed is %v", e.ID, e.IsUnclaimed)
			}
		}
	}
	// The doctor runs before the migration too.
	expectOnlyBare()
	must(t, db.Migrate(ctx))
	expectOnlyBare()
	expectOneRow(t, db, "users WHERE import_unclaimed")
}
