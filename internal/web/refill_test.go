package web

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

func someKinds() []ErrorKind {
	return []ErrorKind{
		{Status: 400, Code: models.Invalid}, {Status: 404, Code: models.NotFound},
		{Status: 500, Code: models.Internal}, {Status: 503, Code: models.Unavailable},
	}
}

func TestOnlyAChoiceThatIsNotFoundKeepsItsForm(t *testing.T) {
	t.Parallel()
	s := &Server{errorKinds: someKinds()}
	for refusal, keepsForm := range map[*models.Error]bool{
		models.ErrNotFound.At("parent"):    true,
		models.ErrNotFound:                 false,
		models.ErrSignedOut.At("parent"):   false,
		models.ErrNeedsReauth.At("parent"): false,
	} {
		reply := httptest.NewRecorder()
		c := echo.New().NewContext(httptest.NewRequest(http.MethodPost, "/", nil), reply)
		show := func(c echo.Context) error { return c.NoContent(c.Response().Status) }
		err := s.Refill(c, refusal, show)
		if (reply.Code == http.StatusNotFound) != keepsForm || errors.Is(err, refusal) == keepsForm {
			t.Errorf("%+v: got the status %d and %v", *refusal, reply.Code, err)
		}
	}
}

func TestAFieldsErrorHidesNoOther(t *testing.T) {
	t.Parallel()
	s := &Server{errorKinds: someKinds()}
	field, fault := models.MissingField("name"), errors.New("the disk is full")
	down := models.Errorf(models.Unavailable, "Try again soon.").Because(fault)
	for _, joined := range []error{
		errors.Join(field, fault), errors.Join(fault, field), errors.Join(field, down),
		fmt.Errorf("saving: %w", errors.Join(field, errors.Join(field, fault))),
	} {
		c := echo.New().NewContext(httptest.NewRequest(http.MethodPost, "/", nil), httptest.NewRecorder())
		logged, _ := s.forUsers(joined)
		if !errors.Is(logged, fault) {
			t.Errorf("a handler that returns %q logs only %q", joined, logged)
		}
		if err := s.Refill(c, joined, func(echo.Context) error { return nil }); err != nil {
			logged, _ = s.forUsers(err)
			if logged.Code != models.Internal {
				t.Errorf("refill makes %q an error of the kind %s", joined, logged.Code)
			}
		} else {
			logged = c.Get(logErrorKey).(*models.Error)
		}
		if !errors.Is(logged, fault) {
			t.Errorf("refill logs only %q of %q", logged, joined)
		}
	}
}
