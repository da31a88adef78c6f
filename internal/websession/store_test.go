package websession

import (
	"crypto/sha256"
	"errors"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"
	"time"

	"github.com/gorilla/sessions"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/cookie"
	"example.com/foyer/models"
)

// The test kit cannot be used from inside this package, so this test makes its session by hand.
func TestStore(t *testing.T) {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	database, err := db.Open(t.Context(), filepath.Join(t.TempDir(), "app.db"))
	must(err)
	defer database.Close()
	cfg := &config.Config{}
	cfg.Session.IdleTimeout = time.Hour
	accounts, err := auth.New(auth.Parts{Config: cfg, DB: database, Now: time.Now})
	must(err)
	now, tokenHash := time.Now(), sha256.Sum256([]byte("token"))
	row := &models.Session{ID: "s", User: models.User{ID: "u"}, LastSeenAt: now, ExpiresAt: now.Add(time.Hour)}
	must(database.CreateUser(t.Context(), &row.User))
	must(database.CreateSession(t.Context(), row, tokenHash[:]))

	s, w := Store{Auth: accounts, DB: database}, httptest.NewRecorder()
	open := func(token string) (*http.Request, *sessions.Session) {
		r := httptest.NewRequest(http.MethodGet, "/", nil)
		r.AddCookie(&http.Cookie{Name: cookie.Session, Value: token})
		values, err := s.Values(r)
		must(err)
		return r, values
	}
	if r, unknown := open("unknown"); !unknown.IsNew || unknown.Save(r, w) == nil {
		t.Error("an unknown token was adopted")
	}
	early, kept := open("token")
	kept.Values["theme"] = "dark"
	must(kept.Save(early, w))
	r, again := open("token")
	if again.Values["theme"] != "dark" {
		t.Errorf("the values are %v", again.Values)
	}
	again.Options.MaxAge = -1
	must(again.Save(r, w))
	if err := kept.Save(early, w); !errors.Is(err, models.ErrSignedOut) {
		t.Errorf("saving a revoked session gave %v", err)
	}
}
