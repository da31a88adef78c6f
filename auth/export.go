package auth

import (
	"context"
	"encoding/json"
	"io"
	"strings"
	"time"

	"example.com/foyer/models"
)

// export names each exported field, so that a secret added to a model later is not exported by accident.
type export struct {
	ID            string             `json:"id"`
	Email         string             `json:"email"`
	EmailVerified bool               `json:"email_verified"`
	Name          string             `json:"name"`
	AvatarURL     string             `json:"avatar_url"`
	AvatarPNG     []byte             `json:"avatar_png,omitempty"`
	Role          string             `json:"role"`
	Language      string             `json:"language"`
	LastLanguage  string             `json:"browser_language"`
	TimeZone      string             `json:"time_zone"`
	CreatedAt     time.Time          `json:"created_at"`
	HasPassword   bool               `json:"has_password"` // feature:passwords
	HasTOTP       bool               `json:"has_two_factor"`
	Identities    []exportedIdentity `json:"identities"`
	Passkeys      []exportedRecord   `json:"passkeys"` // feature:passkeys
	Sessions      []exportedRecord   `json:"sessions"`
	Files         []exportedFile     `json:"files"`
}

type exportedIdentity struct {
	Provider  string                     `json:"provider"`
	Issuer    string                     `json:"issuer"`
	Subject   string                     `json:"subject"`
	Email     string                     `json:"email"`
	Name      string                     `json:"name"`
	Username  string                     `json:"username"`
	AvatarURL string                     `json:"avatar_url"`
	Scopes    []string                   `json:"scopes"`
	Fields    map[string]json.RawMessage `json:"fields,omitempty"`
	CreatedAt time.Time                  `json:"created_at"`
}

type exportedRecord struct {
	Name      string    `json:"name"`
	Detail    string    `json:"detail,omitempty"`
	IP        string    `json:"ip,omitempty"`
	UserAgent string    `json:"user_agent,omitempty"`
	CreatedAt time.Time `json:"created_at"`
}

// exportedFile has a file's URL in place of its content, which may be gigabytes.
type exportedFile struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	Type string `json:"type"`
	Size int64  `json:"size"`
	URL  string `json:"url"`
}

// StartExport returns a function that writes the visitor's data as JSON. It reads the long sections as it goes.
func (s *Service) StartExport(ctx context.Context, v Visitor) (write func(io.Writer) error, err error) {
	err = s.changeSecurely(ctx, v, func(t *txn, user *models.User) error {
		if err := t.limit(ctx, actionsOf(user.ID, "export")); err != nil {
			return err
		}
		return t.audit(ctx, user.ID, models.EventDataExported, "")
	})
	if err != nil {
		return nil, err
	}
	u := v.Session.User
	e := export{
		ID: u.ID, Email: u.Email, EmailVerified: u.EmailVerified, Name: u.Name, AvatarURL: u.AvatarURL,
		Role: u.Role, CreatedAt: u.CreatedAt,
		Language: u.Language, LastLanguage: u.LastLanguage, TimeZone: u.TimeZone,
	}
	if id, uploaded := strings.CutPrefix(u.AvatarURL, models.UploadedAvatarPath); uploaded {
		if e.AvatarPNG, err = s.DB.Avatar(ctx, id); err != nil {
			return nil, err
		}
	}
	if err := s.exportAccess(ctx, &u, &e); err != nil {
		return nil, err
	}
	if err := s.exportSessions(ctx, &u, &e); err != nil {
		return nil, err
	}
	if err := s.exportFiles(ctx, &u, &e); err != nil {
		return nil, err
	}
	sections := map[string]json.RawMessage{}
	for _, hook := range s.Hooks.Exporting {
		name, data, err := hook(ctx, u)
		if err != nil {
			return nil, err
		}
		sections[name] = data
	}
	return func(w io.Writer) error { return s.writeExport(ctx, w, u, e, sections) }, nil
}

func (s *Service) exportAccess(ctx context.Context, user *models.User, e *export) error {
	access, err := s.Access(ctx, user)
	e.HasPassword = access.HasPassword // feature:passwords
	e.HasTOTP = access.HasTOTP
	for _, c := range access.Connections {
		if i := c.Identity; i != nil {
			e.Identities = append(e.Identities, exportedIdentity{
				Provider: i.Provider, Issuer: i.Issuer, Subject: i.Subject,
				Email: i.Email, Name: i.Name, Username: i.Username, AvatarURL: i.AvatarURL,
				Scopes: i.Scopes, Fields: i.Fields.Values, CreatedAt: i.CreatedAt,
			})
		}
	}
	for _, p := range access.Passkeys { // feature:passkeys
		e.Passkeys = append(e.Passkeys, exportedRecord{Name: p.Name, CreatedAt: p.CreatedAt})
	}
	return err
}

func (s *Service) exportFiles(ctx context.Context, user *models.User, e *export) error {
	files, err := s.DB.StoredFiles(ctx, user.FileOwner())
	for _, f := range files {
		url := s.Config.BaseURL + f.URL()
		e.Files = append(e.Files, exportedFile{ID: f.ID, Name: f.Name, Type: f.Type, Size: f.Size, URL: url})
	}
	return err
}

func (s *Service) exportSessions(ctx context.Context, user *models.User, e *export) error {
	sessions, err := s.Sessions(ctx, user.ID)
	for _, session := range sessions {
		e.Sessions = append(e.Sessions, exportedRecord{
			Name: session.Method, IP: session.IP, UserAgent: session.UserAgent, CreatedAt: session.CreatedAt,
		})
	}
	return err
}

func (s *Service) exportActivity(ctx context.Context, user *models.User, add func(any) error) error {
	for cursor := ""; ; {
		page, err := s.DB.Events(ctx, user.ID, cursor)
		if err != nil {
			return err
		}
		for _, event := range page.Items {
			record := exportedRecord{
				Name: string(event.Kind), Detail: event.Detail,
				IP: event.IP, UserAgent: event.UserAgent, CreatedAt: event.CreatedAt,
			}
			if err := add(record); err != nil {
				return err
			}
		}
		if cursor = page.Next; cursor == "" {
			return nil
		}
	}
}
