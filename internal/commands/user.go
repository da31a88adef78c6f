package commands

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/internal/app"
	"example.com/foyer/models"
)

const userArguments = "list [SEARCH] | promote USER [ROLE] | disable USER | enable USER | clear-totp USER | " +
	"recover USER ADDRESS | invite ADDRESS [ROLE]"

func user(ctx context.Context, c *call) error {
	return c.withApp(ctx, func(a *app.App) error {
		accounts := a.Auth
		verb, args := c.args[0], c.args[1:]
		var change func(id string) error
		switch {
		case verb == "list" && len(args) <= 1:
			return c.listUsers(ctx, a.DB, optional(args, 0, ""))
		case verb == "invite" && len(args) >= 1:
			return c.inviteUser(ctx, accounts, args[0], optional(args, 1, ""))
		case verb == "promote" && len(args) >= 1:
			role := optional(args, 1, models.RoleAdmin)
			change = func(id string) error { return accounts.SetRole(ctx, auth.Operator(), id, role) }
		case (verb == "disable" || verb == "enable") && len(args) == 1:
			change = func(id string) error { return accounts.SetDisabled(ctx, auth.Operator(), id, verb == "disable") }
		case verb == "clear-totp" && len(args) == 1:
			change = func(id string) error { return accounts.ClearTOTP(ctx, auth.Operator(), id) }
		case verb == "recover" && len(args) == 2:
			change = func(id string) error { return c.recoverUser(ctx, accounts, id, args[1]) }
		default:
			return errUsage
		}
		found, err := findUser(ctx, a.DB, args[0])
		if err != nil {
			return err
		}
		if err := change(found.ID); err != nil {
			return err
		}
		changed, err := a.DB.User(ctx, found.ID)
		if err != nil {
			return err
		}
		c.sayUser(changed)
		return nil
	})
}

// optional returns the argument at index, or fallback if it was left out.
func optional(args []string, index int, fallback string) string {
	if index < len(args) {
		return args[index]
	}
	return fallback
}

func (c *call) recoverUser(ctx context.Context, accounts *auth.Service, id, address string) error {
	link, err := accounts.Recover(ctx, auth.Operator(), id, address)
	if err == nil {
		c.say("All sessions and ways in are gone. Give this link to the owner. It works once, for 24 hours:")
		c.say("%s", link)
	}
	return err
}

// findUser never matches an unverified address, since anyone could have entered it in the hope of being promoted.
func findUser(ctx context.Context, database *db.DB, idOrEmail string) (*models.User, error) {
	if email, err := models.ParseEmail(idOrEmail); err == nil {
		if owner, err := database.FindEmailOwner(ctx, email); err != nil || owner != nil {
			return owner, err
		}
	}
	found, err := database.User(ctx, idOrEmail)
	if errors.Is(err, models.ErrNotFound) {
		return nil, fmt.Errorf("no user has the id or verified address %q; see \"foyer user list\"", idOrEmail)
	}
	return found, err
}

func (c *call) listUsers(ctx context.Context, database *db.DB, search string) error {
	after := ""
	for {
		page, err := database.SearchUsers(ctx, search, after)
		if err != nil {
			return err
		}
		for _, u := range page.Items {
			c.sayUser(&u)
		}
		if page.Next == "" {
			return nil
		}
		after = page.Next
	}
}

func (c *call) sayUser(u *models.User) {
	verified := either(u.EmailVerified, "verified", "unverified")
	enabled := either(u.Disabled, "disabled", "enabled")
	c.say("%s\t%s\t%s\t%s\t%s\t%s", u.ID, u.Email, verified, u.Role, enabled, u.Name)
}

func (c *call) inviteUser(ctx context.Context, accounts *auth.Service, address, role string) error {
	link, err := accounts.InviteToSignUp(ctx, auth.Operator(), address, role)
	if err != nil {
		return err
	}
	c.say("%s is invited, with the role %s. Give this link to that person alone. It lasts seven days:",
		address, cmp.Or(role, accounts.Config.DefaultRole))
	c.say("%s", link)
	return nil
}
