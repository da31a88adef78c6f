package web

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io"
	"net/http"
	"net/url"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"example.com/foyer/auth"
	"example.com/foyer/db"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// FileProbeTables is what a product's migration would say.
const FileProbeTables = `
	CREATE TABLE probe_records (
		id TEXT PRIMARY KEY, title TEXT NOT NULL UNIQUE,
		user_id TEXT REFERENCES users (id) ON DELETE CASCADE,
		brief_id TEXT NOT NULL REFERENCES stored_files (id), "Cover Id" TEXT REFERENCES stored_files (id))`

// FileProbe is a product's resource with two file fields: brief, which is required, and cover.
type FileProbe struct {
	s            *server
	pages, api   *echo.Group
	sql          *sql.DB
	brief, cover models.FileRules
}

type probeRecord struct {
	ID    string            `json:"id"`
	Title string            `json:"title" form:"title,required"`
	Brief models.StoredFile `json:"brief"`
	Cover models.StoredFile `json:"cover"`
}

// NewFileProbe adds the resource at /probe/records, for users, and at /api/probe/records.
func NewFileProbe(handler http.Handler, accounts *auth.Service, pool *sql.DB, maxBrief int64) (*FileProbe, error) {
	base, err := url.Parse(accounts.Config.BaseURL)
	if err != nil {
		return nil, err
	}
	site := &views.Site{Asset: func(name string) string { return "/static/" + name }}
	s := &server{Parts: accounts.Parts, auth: accounts, baseURL: base, site: site}
	s.cookieScope = "dev" + base.Port() + "_"
	e := handler.(*echo.Echo)
	p := &FileProbe{
		s: s, sql: pool, pages: s.pageGroup(e, 1<<20), api: s.apiGroup(e, 1<<20),
		brief: models.FileRules{Field: "brief", MaxBytes: maxBrief},
		cover: models.FileRules{Field: "cover", MaxBytes: 100, Types: []string{"image/*"}, Optional: true},
	}
	p.routes(p.pages, ownedByUser)
	p.routes(p.api, ownedByUser)
	return p, nil
}

func (p *FileProbe) routes(g *echo.Group, ownerOf func(echo.Context) models.FileOwner) {
	r := probeRoutes{p, ownerOf}
	files := p.s.allowFiles(ownerOf, p.brief, p.cover)
	g.GET("/probe/records/:id", r.form, requireUser)
	g.POST("/probe/records/:id", r.save, files, requireUser)
	g.POST("/probe/records/:id/delete", r.delete, requireUser)
	g.POST("/probe/forgetful", r.forget, files)
	g.POST("/probe/sensitive", r.askToConfirm, files)
	g.POST("/probe/unbound", r.ignoreFiles, files)
	g.POST("/probe/undeclared", r.forget, requireUser)
}

type probeRoutes struct {
	*FileProbe
	ownerOf func(echo.Context) models.FileOwner
}

// load gives an empty record for the id "new".
func (r probeRoutes) load(c echo.Context) (record probeRecord, err error) {
	if c.Param("id") == "new" {
		return probeRecord{ID: db.NewID()}, nil
	}
	var briefID, coverID string
	row := r.sql.QueryRowContext(ctx(c), `
		SELECT id, title, brief_id, COALESCE("Cover Id", '') FROM probe_records WHERE id = $1`, c.Param("id"))
	if err := row.Scan(&record.ID, &record.Title, &briefID, &coverID); err != nil {
		return record, models.ErrNotFound.Because(err)
	}
	for file, id := range map[*models.StoredFile]string{&record.Brief: briefID, &record.Cover: coverID} {
		if id == "" {
			continue
		}
		found, err := r.s.DB.StoredFile(ctx(c), r.ownerOf(c), id)
		if err != nil {
			return record, err
		}
		*file = *found
	}
	return record, nil
}

func (r probeRoutes) form(c echo.Context) error {
	record, err := r.load(c)
	if err != nil {
		return err
	}
	p := r.s.page(c)
	fields := templ.Join(
		views.FileField(p, "Brief", r.brief, record.Brief),
		views.FileField(p, "Cover", r.cover, record.Cover),
		views.Field(p, views.Input{Name: "title", Label: "Title", Value: record.Title}),
		views.Button("Save", views.Primary),
	)
	form := probeWithChildren(views.MultipartForm(p, p.Path), fields)
	return render(c, probeWithChildren(views.Layout(p, "Record"), form))
}

func probeWithChildren(parent, children templ.Component) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		return parent.Render(templ.WithChildren(ctx, children), w)
	})
}

func (r probeRoutes) save(c echo.Context) error {
	s := r.s
	record, err := r.load(c)
	if err != nil {
		return err
	}
	err = errors.Join(
		s.bind(c, &record),
		s.bindFile(c, "brief", &record.Brief),
		s.bindFile(c, "cover", &record.Cover),
	)
	if err == nil {
		err = r.store(c, record)
	}
	if err != nil {
		return s.refill(c, err, r.form)
	}
	if wantsJSON(c) {
		return c.JSON(http.StatusOK, record)
	}
	return s.done(c, cmp.Or(next(c), record.ID), "It is saved.")
}

func (r probeRoutes) store(c echo.Context, record probeRecord) error {
	_, err := r.sql.ExecContext(ctx(c), `
		INSERT INTO probe_records VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (id) DO UPDATE SET title = $2, brief_id = $4, "Cover Id" = $5`,
		record.ID, record.Title, user(c).ID, record.Brief, record.Cover)
	if err != nil {
		return models.ErrDuplicate.Because(err)
	}
	return nil
}

func (r probeRoutes) delete(c echo.Context) error {
	if _, err := r.sql.ExecContext(ctx(c), `DELETE FROM probe_records WHERE id = $1`, c.Param("id")); err != nil {
		return err
	}
	r.s.Files.Tidy(ctx(c), r.ownerOf(c))
	return c.NoContent(http.StatusNoContent)
}

// forget takes a file, and stores it in no column that refers to files.
func (r probeRoutes) forget(c echo.Context) error {
	var file models.StoredFile
	if err := r.s.bindFile(c, "brief", &file); err != nil {
		return err
	}
	return r.s.done(c, "/settings", "It is saved.")
}

// askToConfirm takes a file, and then meets an error that is answered with a redirect.
func (r probeRoutes) askToConfirm(c echo.Context) error {
	var file models.StoredFile
	return cmp.Or[error](r.s.bindFile(c, "brief", &file), models.ErrNeedsReauth)
}

func (r probeRoutes) ignoreFiles(c echo.Context) error {
	return r.s.done(c, "/settings", "It is saved.")
}
