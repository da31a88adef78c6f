package auth

import (
	"context"
	"strings"

	"example.com/foyer/db"
	"example.com/foyer/models"
)

// Operator returns the Visitor for commands that are run from the command line. An HTTP request never acts as it.
func Operator() Visitor { return Visitor{operator: true} }

// SetDisabled locks a user out at once, or lets them in again.
func (s *Service) SetDisabled(ctx context.Context, admin Visitor, userID string, disabled bool) error {
	return s.administer(ctx, admin, userID, func(t *txn, user *models.User, by models.Phrase) error {
		kind := models.EventAccountEnabled
		user.Disabled = disabled
		if disabled {
			if admin.Session != nil && admin.Session.User.ID == userID {
				return models.Errorf(models.Conflict, "You cannot disable your own account.")
			}
			if err := t.keepAnAdmin(ctx, admin, user); err != nil {
				return err
			}
			kind = models.EventAccountDisabled
			if err := t.shutOut(ctx, userID, ""); err != nil {
				return err
			}
			if err := runHooks(ctx, t, s.Hooks.Disabling, *user); err != nil {
				return err
			}
		}
		if err := t.UpdateUser(ctx, user); err != nil {
			return err
		}
		return t.auditPhrase(ctx, userID, kind, by)
	})
}

// SetRole changes a user's role. It applies from their next request.
func (s *Service) SetRole(ctx context.Context, admin Visitor, userID, role string) error {
	return s.administer(ctx, admin, userID, func(t *txn, user *models.User, _ models.Phrase) error {
		role := models.CleanLine(role, 50)
		if role == "" {
			return models.FieldError("role", "Name a role.")
		}
		if role != models.RoleAdmin {
			// Phone keyboards capitalise the first letter, and "Admin" would look like the admin role without being it.
			if !admin.operator && strings.EqualFold(role, models.RoleAdmin) {
				return models.FieldError("role", "Write admin in lower case.")
			}
			if err := t.keepAnAdmin(ctx, admin, user); err != nil {
				return err
			}
		}
		user.Role = role
		if err := t.UpdateUser(ctx, user); err != nil {
			return err
		}
		detail := models.Say("To %s. From the command line", role)
		if !admin.operator {
			detail = models.Say("To %s. By %s", role, admin.Session.User.Email)
		}
		return t.auditPhrase(ctx, userID, models.EventRoleChanged, detail)
	})
}

// KeepAnAdmin is the Deleting hook that stops the last admin from deleting their account.
func (s *Service) KeepAnAdmin(ctx context.Context, tx *db.Queries, user models.User) error {
	t := &txn{Queries: tx, s: s, now: s.Now()}
	return t.keepAnAdmin(ctx, Visitor{}, &user)
}

// keepAnAdmin refuses to remove an admin unless another admin can sign in.
// The command line is exempt, since it can always promote someone.
func (t *txn) keepAnAdmin(ctx context.Context, remover Visitor, leaving *models.User) error {
	if remover.operator || !leaving.IsAdmin() {
		return nil
	}
	admins, err := t.EnabledAdmins(ctx)
	if err != nil {
		return err
	}
	for _, other := range admins {
		if other.ID == leaving.ID {
			continue
		}
		access, err := t.access(ctx, &other)
		if err != nil {
			return err
		}
		if access.CanSignIn {
			return nil
		}
	}
	return models.Errorf(models.Conflict, "No other admin can sign in. Make someone else an admin first.")
}

// Administer runs a feature's own change to a user in one transaction.
// It needs an admin with recent authentication, and records that they managed the user.
func (s *Service) Administer(ctx context.Context, admin Visitor, userID string, fn func(tx *db.Queries) error) error {
	return s.administer(ctx, admin, userID, func(t *txn, _ *models.User, _ models.Phrase) error {
		return fn(t.Queries)
	})
}

// adminChange is what an admin does to a user. The phrase by says who did it, for the user's activity page.
type adminChange func(t *txn, user *models.User, by models.Phrase) error

// administer checks the role inside the transaction, so two admins cannot disable each other.
func (s *Service) administer(ctx context.Context, admin Visitor, userID string, fn adminChange) error {
	return s.change(ctx, admin, func(t *txn) error {
		by := models.Say("From the command line")
		if !admin.operator {
			self, err := t.user(ctx)
			if err != nil {
				return err
			}
			if !self.IsAdmin() {
				return models.ErrForbidden
			}
			if err := s.RequireRecent(t.v.Session); err != nil {
				return err
			}
			// The event in the user's activity is deleted with their account, so the admin's gets one too.
			if err := t.audit(ctx, self.ID, models.EventManagedAUser, userID); err != nil {
				return err
			}
			// The user can read their own event, so it must not show the admin's IP address or user agent.
			t.v = Visitor{}
			by = models.Say("By %s", self.Email)
		}
		user, err := t.User(ctx, userID)
		if err != nil {
			return err
		}
		return fn(t, user, by)
	})
}
