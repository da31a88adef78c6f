package account

import (
	"errors"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/views"
)

func (s *server) secondFactorRoutes(g *echo.Group) {
	g.GET("/login/second-factor", s.secondFactorPage)
	g.POST("/login/second-factor", s.giveSecondFactor)
	g.POST("/settings/security/disable-totp", s.disableTOTP, requireUser)
	g.POST("/settings/security/recovery-codes", s.newRecoveryCodes, requireUser)
	if s.site.Methods.TOTP {
		g.GET("/settings/security/totp", s.setUpTOTPPage, requireUser)
		g.POST("/settings/security/totp", s.enableTOTP, requireUser)
	}
}

func (s *server) secondFactorPage(c echo.Context) error {
	err := s.auth.AwaitsSecondFactor(ctx(c), s.visitor(c))
	// This is Back, or a reload, after the code was taken.
	if errors.Is(err, auth.ErrExpired) && user(c) != nil {
		s.setFlash(c, views.Info, "That step had ended already. You are still signed in.")
		return s.done(c, "/dashboard", "")
	} else if err != nil {
		return err
	}
	return render(c, views.SecondFactor(s.page(c)))
}

func (s *server) giveSecondFactor(c echo.Context) error {
	out, err := s.auth.GiveSecondFactor(ctx(c), s.visitor(c), c.FormValue("code"))
	if err != nil {
		return s.refill(c, err, s.secondFactorPage)
	}
	return s.proceed(c, out)
}

func (s *server) setUpTOTPPage(c echo.Context) error {
	setup, err := s.auth.TOTPSetup(ctx(c), s.visitor(c))
	// This is Back, a reload or another tab.
	if errors.Is(err, auth.ErrTOTPIsOn) {
		s.setFlash(c, views.Info, "Two-factor authentication is on already.")
		return s.done(c, "/settings/security", "")
	}
	if err != nil {
		return err
	}
	return render(c, views.SetUpTOTP(s.page(c), setup))
}

func (s *server) enableTOTP(c echo.Context) error {
	codes, err := s.auth.EnableTOTP(ctx(c), s.visitor(c), c.FormValue("code"))
	if err != nil {
		return s.refill(c, err, s.setUpTOTPPage)
	}
	return render(c, views.RecoveryCodes(s.page(c), codes))
}

func (s *server) disableTOTP(c echo.Context) error {
	if err := s.auth.DisableTOTP(ctx(c), s.visitor(c)); err != nil {
		return s.refill(c, err, s.securityPage)
	}
	return s.done(c, "/settings/security", "Two-factor authentication is off.")
}

func (s *server) newRecoveryCodes(c echo.Context) error {
	codes, err := s.auth.NewRecoveryCodes(ctx(c), s.visitor(c))
	if err != nil {
		return s.refill(c, err, s.securityPage)
	}
	return render(c, views.RecoveryCodes(s.page(c), codes))
}
