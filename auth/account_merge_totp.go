package auth

import (
	"context"
	"errors"

	"example.com/foyer/models"
)

// GiveMergeCode checks the other account's second factor. Wrong codes count against that account's sign-in rate limit.
func (s *Service) GiveMergeCode(ctx context.Context, v Visitor, code string) error {
	waiting, err := s.read(v).mergeProof(ctx)
	if err != nil || !waiting.NeedsCode {
		return err
	}
	claim := entry{UserID: waiting.OtherID, Mailbox: waiting.Mailbox}
	rates, recovery := ratesForCode(v, claim, code)
	// Without the session, the rate limit on the visitor's notices cannot suppress those to the other account.
	stranger := v
	stranger.Session = nil
	if err := s.limit(ctx, rates...); err != nil {
		return errors.Join(err, s.warnOfGuessing(ctx, stranger, claim))
	}
	err = s.change(ctx, v, func(t *txn) error {
		proof, err := t.mergeProof(ctx)
		if err != nil {
			return err
		}
		// The guess was counted against the proof that was read before this transaction, so it must be the same one.
		if proof.OtherID != waiting.OtherID || proof.Mailbox != waiting.Mailbox {
			return errMergeExpired
		}
		proof.NeedsCode = false
		if err := t.saveMergeProof(ctx, proof); err != nil {
			return err
		}
		t.v = stranger
		if err := t.checkSecondFactor(ctx, proof.OtherID, code, recovery); err != nil {
			return refusalOf(proof.OtherID, err)
		}
		return t.refund(ctx, rates...)
	})
	return s.refused(ctx, v, models.MethodMerge, err)
}

// takeOverTOTP moves the other account's second factor to the user. The secret and the recovery codes are tied to a
// user id, so the secret is encrypted again, and new recovery codes are made.
func (t *txn) takeOverTOTP(ctx context.Context, userID, otherID string) (recoveryCodes []string, err error) {
	others, err := t.Credentials(ctx, otherID)
	if err != nil {
		return nil, err
	}
	secret, err := t.s.Keys.Open("credentials", otherID, others.SealedTOTP)
	if err != nil {
		const text = "The other account's second factor cannot move. Turn it on for this account first."
		return nil, models.Errorf(models.Conflict, text).Because(err)
	}
	own, err := t.Credentials(ctx, userID)
	if err != nil {
		return nil, err
	}
	own.SealedTOTP, own.LastTOTPStep = t.s.Keys.Seal("credentials", userID, secret), others.LastTOTPStep
	if err := t.SaveCredentials(ctx, own); err != nil {
		return nil, err
	}
	if err := t.RecordExposure(ctx, userID, models.SecretTOTP, t.now); err != nil {
		return nil, err
	}
	// The user's other sessions were opened without this second factor.
	if err := t.shutOut(ctx, userID, t.v.Session.ID); err != nil {
		return nil, err
	}
	if err := t.auditPhrase(ctx, userID, models.EventTOTPEnabled, models.Say("By a merge")); err != nil {
		return nil, err
	}
	return t.newRecoveryCodes(ctx, userID)
}
