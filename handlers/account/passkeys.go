package account

import (
	"cmp"
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/views"
)

func (s *server) passkeyRoutes(g *echo.Group) {
	g.POST("/reauth/passkey", s.reauthWithPasskey, requireUser)
	if !s.site.Methods.Passkey {
		return
	}
	g.POST("/passkeys/options", s.passkeyOptions)
	g.POST("/login/passkey", s.signInWithPasskey)
	g.GET("/settings/security/passkeys", s.addPasskeyPage, s.requireRecent)
	g.POST("/settings/security/passkeys/options", s.addPasskeyOptions, requireUser)
	g.POST("/settings/security/passkeys", s.addPasskey, requireUser)
	g.GET("/settings/security/passkeys/:id", s.renamePasskeyPage, requireUser)
	g.POST("/settings/security/passkeys/:id", s.renamePasskey, requireUser)
	g.POST("/settings/security/remove-passkey/:id", s.removePasskey, requireUser)
}

func (s *server) passkeyOptions(c echo.Context) error {
	options, err := s.auth.BeginPasskey(ctx(c), s.visitor(c))
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, options)
}

func (s *server) signInWithPasskey(c echo.Context) error {
	out, err := s.auth.SignInWithPasskey(ctx(c), s.visitor(c), c.FormValue("credential"), next(c))
	if err != nil {
		return s.refill(c, err, s.loginPage)
	}
	return s.proceed(c, out)
}

func (s *server) addPasskeyPage(c echo.Context) error { return render(c, views.AddPasskey(s.page(c))) }

func (s *server) addPasskeyOptions(c echo.Context) error {
	options, err := s.auth.BeginAddPasskey(ctx(c), s.visitor(c))
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, options)
}

func (s *server) addPasskey(c echo.Context) error {
	if err := s.auth.AddPasskey(ctx(c), s.visitor(c), c.FormValue("name"), c.FormValue("credential")); err != nil {
		return s.refill(c, err, s.addPasskeyPage)
	}
	return s.done(c, "/settings/security", "Your passkey is added.")
}

func (s *server) renamePasskeyPage(c echo.Context) error {
	passkey, err := s.DB.Passkey(ctx(c), user(c).ID, c.Param("id"))
	if err != nil {
		return err
	}
	return render(c, views.RenamePasskey(s.page(c), passkey))
}

func (s *server) renamePasskey(c echo.Context) error {
	if err := s.auth.RenamePasskey(ctx(c), s.visitor(c), c.Param("id"), c.FormValue("name")); err != nil {
		return s.refill(c, err, s.renamePasskeyPage)
	}
	return s.done(c, "/settings/security", "The passkey is renamed.")
}

func (s *server) removePasskey(c echo.Context) error {
	if err := s.auth.RemovePasskey(ctx(c), s.visitor(c), c.Param("id")); err != nil {
		return s.refill(c, err, s.securityPage)
	}
	return s.done(c, cmp.Or(next(c), "/settings/security"), "The passkey is removed.")
}

func (s *server) reauthWithPasskey(c echo.Context) error {
	out, err := s.auth.ReauthWithPasskey(ctx(c), s.visitor(c), c.FormValue("credential"), next(c))
	if err != nil {
		return s.refill(c, err, s.reauthPage)
	}
	return s.proceed(c, out)
}
