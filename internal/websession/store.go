package websession

import (
	"bytes"
	"encoding/gob"
	"net/http"

	"github.com/gorilla/sessions"

	"example.com/foyer/models"
)

// store is the gorilla sessions.Store over the sessions table. Its values stay on the server and end
// with the session. Only signing in makes a session: the store adopts no id and brings none back.
type store struct{ *server }

var _ sessions.Store = store{}

// values returns the signed-in session's own data. Call Save on it after a change.
func (s *server) values(r *http.Request) (*sessions.Session, error) {
	return store{s}.Get(r, sessionCookie)
}

func (s store) load(r *http.Request) (*models.Session, error) {
	token := s.cookie(r, sessionCookie)
	if token == "" {
		return nil, nil
	}
	return s.auth.Authenticate(r.Context(), token)
}

// Get is New, once for each request.
func (s store) Get(r *http.Request, name string) (*sessions.Session, error) {
	return sessions.GetRegistry(r).Get(s, name)
}

// New never returns nil, which gorilla would not survive.
func (s store) New(r *http.Request, name string) (*sessions.Session, error) {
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
func (s store) Save(r *http.Request, w http.ResponseWriter, values *sessions.Session) error {
	loaded, err := s.load(r)
	switch {
	case err != nil:
		return err
	case loaded == nil || loaded.ID != values.ID:
		return models.ErrSignedOut
	case values.Options.MaxAge < 0:
		s.setCookie(w, sessionCookie, "", expired)
		return s.DB.DeleteSession(r.Context(), loaded.User.ID, loaded.ID)
	}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(values.Values); err != nil {
		return err
	}
	return s.DB.SetSessionValues(r.Context(), loaded.ID, encoded.Bytes())
}
