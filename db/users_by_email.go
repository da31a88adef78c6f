package db

import (
	"context"
	"slices"
	"strings"
	"time"

	"example.com/foyer/models"
)

// FindEmailOwner returns the user who has verified email, in any spelling of its domain.
// Older data may have a user for each spelling, so the one that was asked for comes first.
func (q *Queries) FindEmailOwner(ctx context.Context, email string) (*models.User, error) {
	return q.findInAnySpelling(ctx, email, `email_verified`, `email <> $1, id`)
}

// FindAddressee returns the user who most likely reads mail to email: the one who has verified it, or has just
// changed from it, or else the oldest who has it unverified. Use it to choose a language, never to authenticate.
func (q *Queries) FindAddressee(ctx context.Context, email string, now time.Time) (*models.User, error) {
	if owner, err := q.FindEmailOwner(ctx, email); err != nil || owner != nil {
		return owner, err
	}
	change, err := q.FindChangeFrom(ctx, email, now)
	if err != nil {
		return nil, err
	}
	if change != nil {
		return q.User(ctx, change.UserID)
	}
	return find(ctx, q, userFields, `
		SELECT `+userColumns+` FROM users WHERE email IN ($1, $2, $3) AND NOT email_verified ORDER BY id`,
		email, models.ASCIIEmail(email), models.UnicodeEmail(email))
}

// EmailIsNamed reports whether any user has this address without having verified it.
func (q *Queries) EmailIsNamed(ctx context.Context, email string) (bool, error) {
	user, err := q.findInAnySpelling(ctx, email, `NOT email_verified`, `id`)
	return user != nil, err
}

// FindUnclaimedUser returns the user imported with this unverified address, if nobody has signed in as them.
func (q *Queries) FindUnclaimedUser(ctx context.Context, email string) (*models.User, error) {
	return q.findInAnySpelling(ctx, email, `NOT email_verified AND import_unclaimed`, `id`)
}

// findInAnySpelling returns a user who has email, in any spelling of its domain, and who meets condition.
// If several have one of the usual spellings, order says which comes first.
func (q *Queries) findInAnySpelling(ctx context.Context, email, condition, order string) (*models.User, error) {
	ascii, unicode := models.ASCIIEmail(email), models.UnicodeEmail(email)
	user, err := find(ctx, q, userFields, `
		SELECT `+userColumns+` FROM users WHERE email IN ($1, $2, $3) AND `+condition+` ORDER BY `+order,
		email, ascii, unicode)
	if err != nil || user != nil || ascii == unicode {
		return user, err
	}

	// An international domain may have been stored with a capital such as Ä, or only partly in punycode.
	// Such spellings are too many to list, so this looks among the users with the same text before the @.
	prefix := strings.ToLower(email[:strings.LastIndex(email, "@")+1])
	users, err := list(ctx, q, userFields, `
		SELECT `+userColumns+` FROM user_terms t JOIN users ON users.id = t.user_id
		WHERE t.term > $1 AND t.term < $2 AND `+condition+` ORDER BY users.id`,
		[]byte(prefix), []byte(prefix+"\xff"))
	if i := slices.IndexFunc(users, func(u models.User) bool { return models.SameEmail(u.Email, email) }); i >= 0 {
		return &users[i], err
	}
	return nil, err
}
