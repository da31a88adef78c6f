package auth

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"example.com/foyer/models"
)

const pathSecondFactor = "/login/second-factor"

func awaitingSecondFactor(v Visitor) ticket[entry] { return ticket[entry]{"second factor", v.Browser} }

// awaitSecondFactor stores the sign-in e until this browser gives a code. A change to the account's credentials cancels
// it, unless it undoes an address change: an intruder could otherwise keep the owner from ever finishing.
func (t *txn) awaitSecondFactor(ctx context.Context, e entry) (Outcome, error) {
	voidedWith := e.UserID
	if e.UndoID != "" {
		voidedWith = ""
	}
	return Outcome{Next: pathSecondFactor}, awaitingSecondFactor(t.v).save(ctx, t, voidedWith, flowLifetime, e)
}

// AwaitsSecondFactor returns ErrExpired unless this browser has a sign-in that waits for a code.
func (s *Service) AwaitsSecondFactor(ctx context.Context, v Visitor) error {
	_, err := awaitingSecondFactor(v).peek(ctx, s.read(v))
	return err
}

// GiveSecondFactor finishes the waiting sign-in with a code from the authenticator app, or a recovery code.
func (s *Service) GiveSecondFactor(ctx context.Context, v Visitor, code string) (Outcome, error) {
	waiting, err := awaitingSecondFactor(v).peek(ctx, s.read(v))
	if err != nil {
		return Outcome{}, err
	}
	rates, recovery := ratesForCode(v, waiting, code)
	if err := s.limit(ctx, rates...); err != nil {
		return Outcome{}, errors.Join(err, s.warnOfGuessing(ctx, v, waiting))
	}
	return s.enter(ctx, v, waiting.Method, func(t *txn) (Outcome, error) {
		e, err := awaitingSecondFactor(v).take(ctx, t)
		if err != nil {
			return Outcome{}, err
		}
		// The guess was counted against the sign-in that was read before this transaction, so the limits must match.
		if !slices.Equal(codeGuessesAt(e), codeGuessesAt(waiting)) {
			return Outcome{}, ErrExpired
		}
		if err := t.checkSecondFactor(ctx, e.UserID, code, recovery); err != nil {
			return Outcome{}, refusalOf(e.UserID, err)
		}
		if err := t.refund(ctx, rates...); err != nil {
			return Outcome{}, err
		}
		e.SecondFactor, e.AuthTime = true, time.Time{}
		return t.signIn(ctx, e)
	})
}

// codeGuessesAt limits guesses at six-digit codes, even with rate limits off. A reauthentication and a sign-in by email
// are counted separately, so that someone who has only the password cannot lock the owner out.
func codeGuessesAt(e entry) []rate {
	key := e.UserID + cmp.Or(e.RenewID, models.ASCIIEmail(e.Mailbox))
	return []rate{
		{name: "codes", uses: 10, window: time.Hour, key: key, always: true},
		{name: "codes a day", uses: 20, window: 24 * time.Hour, key: key, always: true},
	}
}

func warningsTo(userID string) rate {
	return rate{name: "warnings", uses: 1, window: 24 * time.Hour, key: userID, always: true}
}

// ratesForCode returns the limits that a guess counts against, and whether it is meant as a recovery code.
func ratesForCode(v Visitor, e entry, code string) (rates []rate, recovery bool) {
	rates = []rate{guessesBy(v)}
	// Recovery codes are too long to guess, so they still work when the account's rate limit is used up.
	if len(compact(code)) == recoveryCodeLength {
		return rates, true
	}
	return append(rates, codeGuessesAt(e)...), false
}

// warnOfGuessing tells the owner, at most once a day, that someone with their first factor hit the limit on codes.
func (s *Service) warnOfGuessing(ctx context.Context, v Visitor, waiting entry) error {
	return s.change(ctx, v, func(t *txn) error {
		// The limit that was reached may be that of the IP address, which says nothing about this account.
		if err := t.checkRates(ctx, codeGuessesAt(waiting)); !isTooMany(err) {
			return err
		}
		if allowed, err := t.withinLimit(ctx, warningsTo(waiting.UserID)); !allowed {
			return err
		}
		user, err := t.User(ctx, waiting.UserID)
		if err != nil {
			return err
		}
		return t.announce(ctx, user, securityNotice{
			kind:    models.EventTooManyCodes,
			subject: models.Say("Many wrong two-factor codes were tried"),
			text:    models.Say("Many wrong two-factor codes were tried on your %s account.", s.Config.Name),
		})
	})
}

func (t *txn) checkSecondFactor(ctx context.Context, userID, code string, recovery bool) error {
	if !recovery {
		credentials, err := t.Credentials(ctx, userID)
		if err != nil {
			return err
		}
		return t.useCode(ctx, credentials, code)
	}
	used, err := t.UseRecoveryCode(ctx, userID, hash(userID, compact(code)))
	if err != nil {
		return err
	}
	if !used {
		return errWrongCode
	}
	user, err := t.User(ctx, userID)
	if err != nil {
		return err
	}
	left, err := t.CountRecoveryCodes(ctx, userID)
	if err != nil {
		return err
	}
	return t.announce(ctx, user, securityNotice{
		kind:    models.EventRecoveryCodeUsed,
		detail:  models.SayN("%d left", "%d left", left, left),
		subject: models.Say("A recovery code was used"),
		text: models.SayN("A recovery code was used on your %s account: %d left.",
			"A recovery code was used on your %s account: %d left.", left, t.s.Config.Name, left),
	})
}
