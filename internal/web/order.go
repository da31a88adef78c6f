package web

import (
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/internal/body"
	"example.com/foyer/internal/cookie"
	"example.com/foyer/internal/repeats"
	"example.com/foyer/internal/sqlconn"
	"example.com/foyer/internal/sqlvalue"
	"example.com/foyer/internal/upload"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

// Every request to a route in pages, api or webhooks takes these steps, in this order:
//
//  1. beforeGuards reads a small form and checks it for CSRF. It writes nothing.
//  2. The route's own middleware runs: its guards, and allowBody and allowFiles, which only set limits.
//  3. afterGuards reads a large body, stores files, and claims the form against repeats.
//  4. The handler runs.

const intakeKey = "intake"

var errOtherUsersForm = models.Errorf(models.Conflict, "That form was opened in another account, so nothing was saved.")

// intake is what steps 1 and 3 know of one request.
type intake struct {
	auth      *auth.Service
	body      *body.Body
	csrfCheck echo.HandlerFunc // nil in webhooks, whose bodies are not parsed either
	repeats   repeats.Form

	passedCSRF     bool
	waitsForGuards bool
}

func intakeOf(c echo.Context) *intake {
	in, _ := c.Get(intakeKey).(*intake)
	return in
}

// beforeGuards is the last middleware of a group.
func (s *Server) beforeGuards(maxBodyBytes int64, csrfCheck echo.HandlerFunc) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) (err error) {
			sent, err := body.Begin(c, maxBodyBytes)
			if err != nil {
				return err
			}
			in := &intake{auth: s.Auth, body: sent, csrfCheck: csrfCheck}
			browser := s.Cookies.Get(c.Request(), cookie.Browser)
			in.repeats = repeats.Form{Parts: s.Parts, Writer: s.claims, Browser: browser}
			c.Set(intakeKey, in)
			defer func() { in.cleanUp(c, err) }()
			if err := in.readSmallForm(c); err != nil {
				return err
			}
			// The first of two clicks may have removed what a guard needs, such as the account or the team.
			if first := in.firstReply(c); first != nil {
				return first.Send(c)
			}
			in.waitsForGuards = true
			if err = checkFormUser(c); err == nil {
				err = next(c)
			}
			if err == nil || !in.waitsForGuards {
				return err
			}
			// It may also have done so just now, while the guards ran.
			if first := in.firstReply(c); first != nil {
				return first.Send(c)
			}
			return err
		}
	}
}

// firstReply is nil unless the form is a repeat. If the search fails, step 3 searches again and reports the error.
func (in *intake) firstReply(c echo.Context) *repeats.Reply {
	if !mayBeRepeat(c) {
		return nil
	}
	first, _ := in.repeats.Find(c)
	return first
}

func (in *intake) readSmallForm(c echo.Context) error {
	switch {
	case in.csrfCheck == nil:
		return nil
	case in.body.IsSmall:
		if err := in.body.ParseForm(); err != nil {
			return err
		}
	// Without this header the check needs the token, which is in the body.
	case c.Request().Header.Get(echo.HeaderSecFetchSite) == "":
		return nil
	}
	return in.checkCSRF(c)
}

// addRoute puts afterGuards in front of each handler. Echo has no place for a step that follows a route's own
// middleware, so this replaces what Echo has just given to its router.
func addRoute(e *echo.Echo, route echo.Route, handler echo.HandlerFunc, chain []echo.MiddlewareFunc) {
	last := afterGuards(route, handler)
	e.Router().Add(route.Method, route.Path, func(c echo.Context) error {
		whole := last
		for _, step := range slices.Backward(chain) {
			whole = step(whole)
		}
		return whole(c)
	})
}

func afterGuards(route echo.Route, handler echo.HandlerFunc) echo.HandlerFunc {
	return func(c echo.Context) error {
		in, files := intakeOf(c), upload.Of(c)
		if in == nil { // The route is in no group.
			return handler(c)
		}
		in.waitsForGuards = false
		if err := in.readRest(c, files); err != nil {
			return err
		}
		if err := checkFormUser(c); err != nil {
			return err
		}
		// No record has such an id. A query that changes rows would call it invalid, where 404 is the answer.
		if IsChange(c) && !sqlvalue.Storable(strings.Join(c.ParamValues(), "/")) {
			return models.ErrNotFound
		}
		// A claim is a write, which nobody should get by posting to an unknown address.
		if in.csrfCheck != nil && mayBeRepeat(c) && route.Method != echo.RouteNotFound {
			first, err := in.claimForm(c)
			if err != nil {
				return err
			}
			if first != nil {
				return first.Send(c)
			}
		}
		if files != nil {
			return files.ChooseFiles(handler)(c)
		}
		return handler(c)
	}
}

// claimForm returns the first reply, if the form is a repeat.
func (in *intake) claimForm(c echo.Context) (first *repeats.Reply, err error) {
	// A stranger gets the claim's write only within a rate limit.
	err = in.auth.LimitForms(ctx(c), auth.Visitor{IP: c.RealIP(), Session: websession.Of(c)})
	if err == nil {
		first, err = in.repeats.Claim(c)
	}
	// The database is locked or full, and only the handler can show the form again. With no claim, it must not save.
	if refusal, ok := errors.AsType[*models.Error](err); ok && refusal.Code == models.Unavailable {
		c.SetRequest(c.Request().WithContext(sqlconn.RefuseWrites(ctx(c), err)))
		return nil, nil
	}
	return first, err
}

// readRest reads what readSmallForm has left. files is nil unless the route has allowFiles.
func (in *intake) readRest(c echo.Context, files *upload.Form) error {
	if err := in.body.CheckSize(); err != nil {
		return err
	}
	if files != nil && body.Boundary(c.Request()) != "" {
		return in.receiveFiles(c, files)
	}
	if err := in.body.Measure(); err != nil || in.csrfCheck == nil || in.body.IsSmall {
		return err
	}
	if in.body.NeedsDisk() {
		if err := in.checkCSRFAhead(c); err != nil {
			return err
		}
	}
	if err := in.body.ParseForm(); err != nil {
		return err
	}
	return in.checkCSRF(c)
}

func (in *intake) receiveFiles(c echo.Context, files *upload.Form) error {
	if in.body.IsSmall {
		in.body.Rewind()
	} else if err := in.checkCSRFAhead(c); err != nil {
		return err
	}
	if err := files.Receive(c, in.body.GroupLimit); err != nil {
		return err
	}
	return in.body.ParseForm() // This only adds the URL's query to the form.
}

func (in *intake) checkCSRF(c echo.Context) error {
	if in.passedCSRF || in.csrfCheck == nil {
		return nil
	}
	err := in.csrfCheck(c)
	in.passedCSRF = err == nil
	return err
}

// checkCSRFAhead finds the token at the start of a form, so that nothing is written before the check.
func (in *intake) checkCSRFAhead(c echo.Context) error {
	if in.passedCSRF {
		return nil
	}
	r := c.Request()
	r.Form = body.PeekAtCSRFToken(r)
	defer func() { r.Form = nil }()
	return in.checkCSRF(c)
}

// textOfRefusedForm returns the values of a form that a guard has refused, or nil if it fails the CSRF check.
func (in *intake) textOfRefusedForm(c echo.Context) url.Values {
	r := c.Request()
	if in.body.IsSmall || body.Boundary(r) == "" {
		return r.PostForm
	}
	r.Form = in.body.TextFields()
	if in.checkCSRF(c) != nil {
		return nil
	}
	return r.Form
}

func (in *intake) cleanUp(c echo.Context, err error) {
	refilled, _ := c.Get(refusalKey).(error)
	in.repeats.Release(c, errors.Join(err, refilled))
	in.body.RemoveTemporaryFiles()
	// A form that comes back filled in keeps its uploads for the next try.
	if files := upload.Of(c); files != nil && refilled == nil {
		files.RemoveUnused(c)
	}
}

// checkFormUser refuses a form that was opened before someone else signed in to this browser.
func checkFormUser(c echo.Context) error {
	opener, user := c.Request().PostForm.Get("_user"), websession.User(c)
	if opener != "" && user != nil && opener != user.ID && c.Get(forProgramsKey) == nil {
		return errOtherUsersForm
	}
	return nil
}

// mayBeRepeat is false for a script, which leaves its form on the page and so sends the same key for each new use.
func mayBeRepeat(c echo.Context) bool {
	return c.Request().PostForm.Get("_once") != "" && !IsHTMX(c) && !WantsJSON(c)
}
