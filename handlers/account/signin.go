package account

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/config"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) signInRoutes(g *echo.Group) {
	g.GET("/login", s.loginPage, s.onBaseHost, s.unlessSignedIn)
	g.GET("/signup", s.signUpPage, s.onBaseHost, s.unlessSignedIn)
	g.POST("/login/cancel", s.cancelSignIn)
	g.POST("/logout", s.signOut)
}

func (s *server) loginPage(c echo.Context) error {
	last := s.cookie(c.Request(), lastMethodCookie)
	// These links work only in the account that asked for them.
	needAccount := []auth.LinkKind{
		auth.LinkEmail,
		auth.LinkMerge, // feature:merge
	}
	target, err := url.Parse(next(c))
	if err != nil || !slices.Contains(needAccount, auth.LinkKind(target.Path)) || !target.Query().Has("token") {
		return render(c, views.Login(s.page(c), last))
	}
	email, err := s.auth.AwaitSignIn(ctx(c), s.visitor(c), auth.LinkKind(target.Path), target.Query().Get("token"))
	if err != nil {
		return err
	}
	return render(c, views.SignInToConfirm(s.page(c), last, email))
}

func (s *server) signUpPage(c echo.Context) error {
	// Anyone can say that they are invited. That only shows the form, and auth decides who joins.
	saysInvited := c.QueryParam("invited") != "" || c.Request().Method == http.MethodPost
	rule := s.site.Methods.SignUp
	if rule == models.SignUpClosed || rule == models.SignUpInvited && !saysInvited {
		return render(c, views.CannotJoin(s.page(c)))
	}
	return render(c, views.SignUp(s.page(c), s.cookie(c.Request(), lastMethodCookie)))
}

func (s *server) cancelSignIn(c echo.Context) error {
	if err := s.auth.CancelPending(ctx(c), s.visitor(c)); err != nil {
		return err
	}
	return s.done(c, "/login", "")
}

func (s *server) signOut(c echo.Context) error {
	if err := s.auth.SignOut(ctx(c), s.visitor(c)); err != nil {
		return err
	}
	s.setCookie(c.Response(), sessionCookie, "", expired)
	return s.done(c, "/login", "You are signed out.")
}

// unlessSignedIn sends on someone who came Back to a sign-in page, unless they want another account.
func (s *server) unlessSignedIn(show echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		if user(c) != nil && c.QueryParam("switch") == "" {
			return s.done(c, cmp.Or(next(c), "/dashboard"), "")
		}
		// Set here, the cookie is there for all the tabs that this page opens.
		s.web.Browser(c)
		return show(c)
	}
}

// onBaseHost moves 127.0.0.1 to localhost, or the reverse. Cookies belong
// to a host, and providers and mailed links lead to that of BASE_URL.
func (s *server) onBaseHost(show echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		base, asked := s.web.BaseURL, url.URL{Host: c.Request().Host}
		bothLoopback := config.IsLoopback(asked.Hostname()) && config.IsLoopback(base.Hostname())
		if bothLoopback && asked.Hostname() != base.Hostname() && asked.Port() == base.Port() {
			return s.done(c, s.Config.BaseURL+c.Request().URL.RequestURI(), "")
		}
		return show(c)
	}
}
