package outbox

import (
	"context"

	"example.com/foyer/db"
	"example.com/foyer/locales"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// Reader returns the Locale in which to write to an address: that of its account, or else that of the request.
// An account that names no language gets the default, since the request may be someone else's.
func (q *Queue) Reader(ctx context.Context, tx *db.Queries, address string) (locales.Locale, error) {
	user, err := tx.FindAddressee(ctx, address, q.with.Now())
	if err != nil || user == nil {
		return q.with.Locales.ForAsker(ctx, nil), err
	}
	return q.with.Locales.ForUser(user), nil
}

// translated adds the layout's own words. Unless m names its language, it translates the texts that need no arguments.
func (q *Queue) translated(ctx context.Context, tx *db.Queries, m models.Mail) (_ models.Mail, err error) {
	reader := q.with.Locales.Locale(m.Language, "")
	if m.Language == "" {
		if reader, err = q.Reader(ctx, tx, m.To); err != nil {
			return m, err
		}
		m.Language = reader.Language()
		m.Subject, m.Text = reader.Text(m.Subject), reader.Text(m.Text)
		m.Action, m.Note = reader.Text(m.Action), reader.Text(m.Note)
	}
	m.Dir, m.CodeLead = reader.Dir(), views.MailCodeLead(reader)
	return m, nil
}
