package account

import (
	"errors"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) accountMergeRoutes(g *echo.Group) {
	g.GET("/settings/merge", s.accountMergePage, requireUser)
	g.POST("/settings/merge", s.mergeAccounts, requireUser)
	g.POST("/settings/merge/code", s.giveMergeCode, requireUser) // feature:totp
	g.POST("/settings/merge/cancel", s.cancelAccountMerge, requireUser)
	g.GET(string(auth.LinkMerge), s.mergeLinkPage, requireUser)
	g.POST(string(auth.LinkMerge), s.useMergeLink, requireUser)
}

func (s *server) accountMergePage(c echo.Context) error {
	plan, err := s.auth.PlanMerge(ctx(c), s.visitor(c))
	if err != nil {
		return err
	}
	if plan.NeedsCode { // feature:totp
		return render(c, views.AccountMergeCode(s.page(c)))
	}
	return render(c, views.AccountMerge(s.page(c), plan))
}

func (s *server) mergeAccounts(c echo.Context) error {
	recoveryCodes, err := s.auth.Merge(ctx(c), s.visitor(c), c.FormValue("other"))
	if err != nil {
		return s.refill(c, err, s.accountMergePage)
	}
	return s.showMerged(c, recoveryCodes)
}

//nolint:revive,unparam,nolintlint // An app with no second factor has no use for the codes.
func (s *server) showMerged(c echo.Context, recoveryCodes []string) error {
	if len(recoveryCodes) > 0 { // feature:totp
		p := s.page(c)
		p.Flash = views.Flash{Tone: views.Success, Text: p.T("The accounts are merged. These recovery codes are new.")}
		return render(c, views.RecoveryCodes(p, recoveryCodes))
	}
	return s.done(c, "/settings/connections", "The accounts are merged.")
}

// feature:totp
func (s *server) giveMergeCode(c echo.Context) error {
	if err := s.auth.GiveMergeCode(ctx(c), s.visitor(c), c.FormValue("code")); err != nil {
		return s.refill(c, err, s.accountMergePage)
	}
	return s.done(c, "/settings/merge", "")
}

func (s *server) cancelAccountMerge(c echo.Context) error {
	if err := s.auth.CancelMerge(ctx(c), s.visitor(c)); err != nil {
		return err
	}
	return s.done(c, "/settings/connections", "")
}

func (s *server) mergeLinkPage(c echo.Context) error {
	return s.mailLinkPage(c, auth.LinkMerge, models.Say("This address has an account"), models.Say("Review the merge"))
}

func (s *server) useMergeLink(c echo.Context) error { return s.proveMergeAddress(c, auth.LinkMerge) }

// offerMergeIfTaken goes on from a confirmation whose address another account has verified meanwhile.
func (s *server) offerMergeIfTaken(confirm echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := confirm(c); !errors.Is(err, auth.ErrAddressTaken) {
			return err
		}
		return s.proveMergeAddress(c, auth.LinkEmail)
	}
}

func (s *server) proveMergeAddress(c echo.Context, kind auth.LinkKind) error {
	out, err := s.auth.ProveMergeAddress(ctx(c), s.visitor(c), kind, c.FormValue("token"))
	if err != nil {
		return err
	}
	return s.proceed(c, out)
}
