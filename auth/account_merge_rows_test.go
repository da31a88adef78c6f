package auth_test

import (
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
	"example.com/foyer/models"
)

// withOwnTables makes two accounts and runs the statements, in which WORK and HOME stand for their ids.
func withOwnTables(t *testing.T, statements string) (app *testkit.App, work *testkit.Browser) {
	app = startParallel(t)
	work, home := twoAccounts(app)
	ids := strings.NewReplacer("WORK", "'"+work.Me().ID+"'", "HOME", "'"+home.Me().ID+"'")
	execSQL(t, app, ids.Replace(statements))
	return app, work
}

func TestMergeMovesEveryTable(t *testing.T) {
	app, work := withOwnTables(t, `
		CREATE TABLE mz_lists (user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE, id TEXT NOT NULL,
			PRIMARY KEY (user_id, id));
		CREATE TABLE mb_tags (user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE, id TEXT NOT NULL,
			PRIMARY KEY (user_id, id));
		CREATE TABLE mm_cards (user_id TEXT NOT NULL REFERENCES users (id) ON DELETE CASCADE, id TEXT NOT NULL,
			list_id TEXT, tag_id TEXT, parent_id TEXT, PRIMARY KEY (user_id, id),
			FOREIGN KEY (user_id, list_id) REFERENCES mz_lists (user_id, id) ON UPDATE CASCADE ON DELETE CASCADE,
			FOREIGN KEY (user_id, tag_id) REFERENCES mb_tags (user_id, id) ON UPDATE CASCADE,
			FOREIGN KEY (user_id, parent_id) REFERENCES mm_cards (user_id, id) ON UPDATE CASCADE);
		CREATE TABLE ma_steps (owner TEXT NOT NULL, card_id TEXT NOT NULL,
			FOREIGN KEY (owner, card_id) REFERENCES mm_cards ON UPDATE RESTRICT ON DELETE CASCADE);
		CREATE TABLE "Sent ""Gifts""" ("From" TEXT REFERENCES Users ON DELETE SET NULL,
			"to" VARCHAR(40) REFERENCES users (id));
		CREATE TABLE m_profiles (id TEXT PRIMARY KEY REFERENCES users (id) ON DELETE CASCADE);
		CREATE TABLE m_badges (profile_id TEXT REFERENCES m_profiles (id) ON DELETE CASCADE);
		INSERT INTO mz_lists VALUES (HOME, 'l'), (WORK, 'own');
		INSERT INTO mb_tags VALUES (HOME, 't');
		INSERT INTO mm_cards VALUES (HOME, '2', 'l', 't', NULL), (HOME, '1', 'l', 't', '2'), (HOME, '3', 'l', 't', '1');
		INSERT INTO ma_steps VALUES (HOME, '1');
		INSERT INTO "Sent ""Gifts""" VALUES (HOME, HOME), (WORK, HOME), (HOME, NULL);
		INSERT INTO m_profiles VALUES (HOME);
		INSERT INTO m_badges VALUES (HOME);
		INSERT INTO stored_files VALUES ('f', 'users', HOME, 'a', 'text/plain', 1, 1, NULL, NULL),
			('g', 'm_profiles', HOME, 'a', 'text/plain', 1, 1, NULL, NULL)`)
	mergeOffer(work).Expect(models.MergeLabel("mm_cards")).Send(mergePath).ExpectDone()
	for where, rows := range map[string]int{
		"mz_lists WHERE user_id": 2, "mb_tags WHERE user_id": 1, "mm_cards WHERE user_id": 3, "ma_steps WHERE owner": 1,
		`"Sent ""Gifts""" WHERE "From"`: 3, `"Sent ""Gifts""" WHERE "to"`: 2,
		"m_profiles WHERE id": 1, "m_badges WHERE profile_id": 1, "stored_files WHERE owner_id": 2,
	} {
		app.ExpectRows(where+" = '"+work.Me().ID+"'", rows)
	}
}

func TestMergeRefusesWhatCannotMove(t *testing.T) {
	const user = "TEXT REFERENCES users (id) ON DELETE CASCADE"
	for name, statements := range map[string]string{
		"a duplicate": `CREATE TABLE m_things (user_id ` + user + `, name TEXT, UNIQUE (user_id, name));
			INSERT INTO m_things VALUES (HOME, 'a'), (WORK, 'a')`,
		"a check": `CREATE TABLE m_things (fan ` + user + `, idol ` + user + `, CHECK (fan <> idol));
			INSERT INTO m_things VALUES (HOME, WORK), (WORK, HOME)`,
		"a row that a cascade would take": `CREATE TABLE m_things (s TEXT REFERENCES sessions (id) ON DELETE CASCADE);
			INSERT INTO m_things SELECT id FROM sessions`,
	} {
		t.Run(name, func(t *testing.T) {
			app, work := withOwnTables(t, statements)
			page := mergeOffer(work).Send(mergePath)
			expectNoMerge(app, page, models.Conflict)
			testkit.Contains(t, "the refusal", page.Find(".alert.error").Text(), models.MergeLabel("m_things"))
			app.ExpectRows("m_things", 2)
			testkit.Equal(t, "providers", work.Me().Providers, []string{"google"})
		})
	}
}

func TestATriggerRefusesAMergeInPlainWords(t *testing.T) {
	app, work := withOwnTables(t, `
		CREATE TABLE m_ledger (user_id TEXT REFERENCES users (id));
		INSERT INTO m_ledger VALUES (HOME)`)
	trigger := `CREATE TRIGGER m_frozen BEFORE UPDATE ON m_ledger BEGIN SELECT RAISE(ABORT, 'frozen'); END`
	if strings.HasPrefix(app.Config.DatabaseURL, "postgres") {
		trigger = `
			CREATE FUNCTION m_refuse() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''frozen''; END';
			CREATE TRIGGER m_frozen BEFORE UPDATE ON m_ledger FOR EACH ROW EXECUTE FUNCTION m_refuse()`
	}
	execSQL(t, app, trigger)
	expectNoMerge(app, mergeOffer(work).Send(mergePath), models.Conflict)
}

// No hook of teams runs here, as in an app that has removed them and still has their tables.
func TestMembershipsMergeWithoutTheirHook(t *testing.T) {
	app, work := withOwnTables(t, `
		INSERT INTO teams (id, name, created_at) VALUES ('a', 'A', 1), ('b', 'B', 1), ('c', 'C', 1);
		INSERT INTO team_members (team_id, user_id, role) VALUES ('a', HOME, 'owner'), ('a', WORK, 'member'),
			('b', HOME, 'member'), ('b', WORK, 'owner'), ('c', HOME, 'member')`)
	app.Auth.Hooks.Merging, app.Auth.Hooks.Deleting = nil, nil
	mergeOffer(work).Send(mergePath).ExpectDone()
	roles := app.Query("SELECT team_id, role FROM team_members WHERE team_id IN ('a', 'b', 'c') ORDER BY team_id")
	testkit.Equal(t, "roles", roles, []string{"a owner", "b owner", "c member"})

	work.NoRedirects().Post("/settings/delete")
	app.ExpectRows("users", 0)
	app.ExpectRows("teams WHERE id IN ('a', 'b', 'c')", 3)
}
