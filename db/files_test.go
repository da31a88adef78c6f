package db

import (
	"strings"
	"testing"
	"time"

	"example.com/foyer/models"
)

func TestAFileComesBackThroughItsRecord(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	db := scratch(t, `
		CREATE TABLE holders (id TEXT PRIMARY KEY, name TEXT, brief_id TEXT REFERENCES stored_files (id))`)
	owner := models.FileOwner{Table: "users", ID: NewID()}
	stored := models.StoredFile{ID: NewID(), Owner: owner, Name: "a  plan 語.txt", Type: "text/plain", Size: 5 << 30}
	must(t, db.CreateStoredFile(ctx, stored, time.Now(), time.Now()))
	for id, want := range map[string]models.StoredFile{"with": stored, "without": {}} {
		must(t, db.exec(ctx, `INSERT INTO holders (id, brief_id) VALUES ($1, $2)`, id, want))
		query := `SELECT ` + selectFile("brief_id") + ` FROM holders WHERE id = $1`
		got, err := get(ctx, &db.Queries, column[models.StoredFile], query, id)
		if err != nil || *got != want {
			t.Errorf("got %+v and %v, want %+v", got, err, want)
		}
	}
	_, err := list(ctx, &db.Queries, column[models.StoredFile], `SELECT brief_id FROM holders`)
	if err == nil || !strings.Contains(err.Error(), "selectFile") {
		t.Errorf("scanning a bare id gave %v, want advice", err)
	}
}
