package websession

import (
	"bytes"
	"context"
	"encoding/gob"
	"net/http"

	"github.com/gorilla/sessions"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/internal/cookie"
	"example.com/foyer/models"
)

// Store is the gorilla sessions.Store over the sessions table. Its values stay on the server and end
// with the session. Only signing in makes a session: the store never creates one, nor revives one that has ended.
type Store struct {
	Auth    *auth.Service
	DB      *db.DB
	Cookies cookie.Jar
}

var _ sessions.Store = Store{}

func (s Store) load(r *http.Request) (*models.Session, error) {
	token := s.Cookies.Get(r, cookie.Session)
	if token == "" {
		return nil, nil
	}
	// To watch for a cancellation would cost much of what this lookup does.
	return s.Auth.Authenticate(context.WithoutCancel(r.Context()), token)
}

// Get is New, once for each request.
func (s Store) Get(r *http.Request, name string) (*sessions.Session, error) {
	return sessions.GetRegistry(r).Get(s, name)
}

// New never returns nil, because gorilla would panic.
func (s Store) New(r *http.Request, name string) (*sessions.Session, error) {
	values := sessions.NewSession(s, name)
	loaded, err := s.load(r)
	values.IsNew = loaded == nil
	if loaded == nil {
		return values, err
	}
	values.ID = loaded.ID
	if len(loaded.Values) == 0 {
		return values, nil
	}
	return values, gob.NewDecoder(bytes.NewReader(loaded.Values)).Decode(&values.Values)
}

// Save writes the values. A negative MaxAge revokes the session instead.
func (s Store) Save(r *http.Request, w http.ResponseWriter, values *sessions.Session) error {
	loaded, err := s.load(r)
	switch {
	case err != nil:
		return err
	case loaded == nil || loaded.ID != values.ID:
		return models.ErrSignedOut
	case values.Options.MaxAge < 0:
		s.Cookies.Set(w, cookie.Session, "", cookie.Expired)
		return s.DB.DeleteSession(r.Context(), loaded.User.ID, loaded.ID)
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(values.Values); err != nil {
		return err
	}
	return s.DB.SetSessionValues(r.Context(), loaded.ID, encoded.Bytes())
}

// Values returns the signed-in session's own data.
func (s Store) Values(r *http.Request) (*sessions.Session, error) { return s.Get(r, cookie.Session) }
