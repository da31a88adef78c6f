package db

import (
	"context"
	"encoding/hex"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/foyer/models"
)

// addUserTerms makes u findable by the start of its address, its domain, or any word of its name.
func (q *Queries) addUserTerms(ctx context.Context, u *models.User) error {
	terms := []string{u.Email, u.Email[strings.LastIndex(u.Email, "@")+1:]}
	for name := norm.NFC.String(u.Name); name != ""; _, name, _ = strings.Cut(name, " ") {
		terms = append(terms, name)
	}
	// Most people have four terms, so a statement takes four. ON CONFLICT drops the repeats in a shorter set.
	for set := range slices.Chunk(terms, 4) {
		term := func(i int) []byte { return []byte(strings.ToLower(set[min(i, len(set)-1)])) }
		err := q.exec(ctx, `
			INSERT INTO user_terms (user_id, term) VALUES ($1, $2), ($1, $3), ($1, $4), ($1, $5)
			ON CONFLICT DO NOTHING`,
			u.ID, term(0), term(1), term(2), term(3))
		if err != nil {
			return err
		}
	}
	return nil
}

func (q *Queries) replaceUserTerms(ctx context.Context, u *models.User) error {
	if err := q.exec(ctx, `DELETE FROM user_terms WHERE user_id = $1`, u.ID); err != nil {
		return err
	}
	return q.addUserTerms(ctx, u)
}

// SearchUsers returns one page of the users who match text, or of all users, newest first, if text
// is empty. A page is a range of an index, so it is as quick among a million users as among ten.
func (q *Queries) SearchUsers(ctx context.Context, text, cursor string) (models.Batch[models.User], error) {
	return q.SearchUsersByStatus(ctx, text, "", cursor)
}

// SearchUsersByStatus is SearchUsers among those who are "disabled" or "unverified". Any other status means all.
func (q *Queries) SearchUsersByStatus(
	ctx context.Context, text, status, cursor string,
) (models.Batch[models.User], error) {
	var hasStatus string
	switch status {
	case "disabled":
		hasStatus = " AND users.disabled"
	case "unverified":
		hasStatus = " AND NOT users.email_verified"
	}
	prefix := strings.ToLower(strings.TrimPrefix(models.CleanLine(norm.NFC.String(text), 254), "@"))
	if prefix == "" {
		users, err := list(ctx, q, userFields, `
			SELECT `+userColumns+` FROM users WHERE id < $1`+hasStatus+` ORDER BY id DESC LIMIT $2`,
			before(cursor), pageSize+1)
		return batch(users, func(u models.User) string { return u.ID }), err
	}

	type match struct {
		user models.User
		term []byte
	}
	afterID, encoded, _ := strings.Cut(cursor, ".")
	afterTerm, _ := hex.DecodeString(encoded) // a damaged cursor gives the first page
	matches, err := list(ctx, q, func(m *match) []any { return append(userFields(&m.user), &m.term) }, `
		SELECT `+userColumns+`, t.term FROM user_terms t JOIN users ON users.id = t.user_id
		WHERE (t.term, t.user_id) > ($1, $2) AND t.term < $3`+hasStatus+`
			AND NOT EXISTS (SELECT 1 FROM user_terms e WHERE e.user_id = t.user_id AND e.term >= $4 AND e.term < t.term)
		ORDER BY t.term, t.user_id LIMIT $5`,
		[]byte(max(prefix, string(afterTerm))), afterID, []byte(prefix+"\xff"), []byte(prefix), pageSize+1)
	page := batch(matches, func(m match) string { return m.user.ID + "." + hex.EncodeToString(m.term) })
	users := models.Batch[models.User]{Next: page.Next}
	for _, m := range page.Items {
		users.Items = append(users.Items, m.user)
	}
	return users, err
}
