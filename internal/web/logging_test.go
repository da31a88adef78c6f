package web

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

// The app's own layout has no fault, so this test stands one in for it.
func TestAnErrorPageThatPanicsStillGivesAnAnswer(t *testing.T) {
	t.Parallel()
	e, reply := echo.New(), httptest.NewRecorder()
	e.HTTPErrorHandler = func(error, echo.Context) { panic("a fault in the layout") }
	c := e.NewContext(httptest.NewRequest(http.MethodGet, "/", nil), reply)
	(&Server{errorKinds: someKinds()}).answerError(c, errors.New("the first fault"))
	logged, _ := c.Get(logErrorKey).(*models.Error)
	if reply.Code != http.StatusInternalServerError || !strings.Contains(logged.Error(), "in the layout") {
		t.Errorf("got status %d, and the log would say %v", reply.Code, logged)
	}
}
