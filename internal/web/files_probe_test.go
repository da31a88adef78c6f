package web_test

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"io"
	"net/http"
	"testing"

	"github.com/a-h/templ"
	"github.com/labstack/echo/v4"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
	"example.com/foyer/internal/upload"
	"example.com/foyer/internal/web"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// fileProbeTables is what a product's migration would say.
const fileProbeTables = `
	CREATE TABLE probe_records (
		id TEXT PRIMARY KEY, title TEXT NOT NULL UNIQUE,
		user_id TEXT REFERENCES users (id) ON DELETE CASCADE,
		brief_id TEXT NOT NULL REFERENCES stored_files (id), "Cover Id" TEXT REFERENCES stored_files (id))`

// fileProbe is a product's resource with two file fields: brief, which is required, and cover.
type fileProbe struct {
	product
	sql          *sql.DB
	brief, cover models.FileRules
}

type probeRecord struct {
	ID    string            `json:"id"`
	Title string            `json:"title" form:"title,required"`
	Brief models.StoredFile `json:"brief"`
	Cover models.StoredFile `json:"cover"`
}

// newFileProbe adds the resource at /probe/records, for users, and at /api/probe/records.
func newFileProbe(t testing.TB, app *testkit.App, pool *sql.DB, maxBrief int64) *fileProbe {
	t.Helper()
	p := &fileProbe{
		product: newProduct(t, app, 1<<20), sql: pool,
		brief: models.FileRules{Field: "brief", MaxBytes: maxBrief},
		cover: models.FileRules{Field: "cover", MaxBytes: 100, Types: []string{"image/*"}, Optional: true},
	}
	ownedByUser := func(c echo.Context) models.FileOwner { return websession.User(c).FileOwner() }
	p.routes(p.Pages, ownedByUser)
	p.routes(p.API, ownedByUser)
	return p
}

func (p *fileProbe) routes(g *echo.Group, ownerOf func(echo.Context) models.FileOwner) {
	r := probeRoutes{p, ownerOf}
	files := upload.Allow(p.Parts, ownerOf, p.brief, p.cover)
	g.GET("/probe/records/:id", r.form, websession.RequireUser)
	g.POST("/probe/records/:id", r.save, files, websession.RequireUser)
	g.POST("/probe/records/:id/delete", r.delete, websession.RequireUser)
	g.POST("/probe/forgetful", r.forget, files)
	g.POST("/probe/sensitive", r.askToConfirm, files)
	g.POST("/probe/unbound", r.ignoreFiles, files)
	g.POST("/probe/undeclared", r.forget, websession.RequireUser)
}

type probeRoutes struct {
	*fileProbe
	ownerOf func(echo.Context) models.FileOwner
}

// load gives an empty record for the id "new".
func (r probeRoutes) load(c echo.Context) (record probeRecord, err error) {
	if c.Param("id") == "new" {
		return probeRecord{ID: db.NewID()}, nil
	}
	var briefID, coverID string
	row := r.sql.QueryRowContext(c.Request().Context(), `
		SELECT id, title, brief_id, COALESCE("Cover Id", '') FROM probe_records WHERE id = $1`, c.Param("id"))
	if err := row.Scan(&record.ID, &record.Title, &briefID, &coverID); err != nil {
		return record, models.ErrNotFound.Because(err)
	}
	for file, id := range map[*models.StoredFile]string{&record.Brief: briefID, &record.Cover: coverID} {
		if id == "" {
			continue
		}
		found, err := r.DB.StoredFile(c.Request().Context(), r.ownerOf(c), id)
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
	p := r.Page(c)
	fields := templ.Join(
		views.FileField(p, "Brief", r.brief, record.Brief),
		views.FileField(p, "Cover", r.cover, record.Cover),
		views.Field(p, views.Input{Name: "title", Label: "Title", Value: record.Title}),
		views.Button("Save", views.Primary),
	)
	form := probeWithChildren(views.MultipartForm(p, p.Path), fields)
	return web.Render(c, probeWithChildren(views.Layout(p, "Record"), form))
}

func probeWithChildren(parent, children templ.Component) templ.Component {
	return templ.ComponentFunc(func(ctx context.Context, w io.Writer) error {
		return parent.Render(templ.WithChildren(ctx, children), w)
	})
}

func (r probeRoutes) save(c echo.Context) error {
	record, err := r.load(c)
	if err != nil {
		return err
	}
	err = errors.Join(
		r.Bind(c, &record),
		upload.Bind(c, "brief", &record.Brief),
		upload.Bind(c, "cover", &record.Cover),
	)
	if err == nil {
		err = r.store(c, record)
	}
	if err != nil {
		return r.Refill(c, err, r.form)
	}
	if web.WantsJSON(c) {
		return c.JSON(http.StatusOK, record)
	}
	return r.Done(c, cmp.Or(web.Next(c), record.ID), "It is saved.")
}

func (r probeRoutes) store(c echo.Context, record probeRecord) error {
	_, err := r.sql.ExecContext(c.Request().Context(), `
		INSERT INTO probe_records VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (id) DO UPDATE SET title = $2, brief_id = $4, "Cover Id" = $5`,
		record.ID, record.Title, websession.User(c).ID, record.Brief, record.Cover)
	if err != nil {
		return models.ErrDuplicate.Because(err)
	}
	return nil
}

func (r probeRoutes) delete(c echo.Context) error {
	_, err := r.sql.ExecContext(c.Request().Context(), `DELETE FROM probe_records WHERE id = $1`, c.Param("id"))
	if err != nil {
		return err
	}
	r.Files.Tidy(c.Request().Context(), r.ownerOf(c))
	return c.NoContent(http.StatusNoContent)
}

// forget takes a file, and stores it in no column that refers to files.
func (r probeRoutes) forget(c echo.Context) error {
	var file models.StoredFile
	if err := upload.Bind(c, "brief", &file); err != nil {
		return err
	}
	return r.Done(c, "/settings", "It is saved.")
}

// askToConfirm takes a file, and then meets an error that is answered with a redirect.
func (r probeRoutes) askToConfirm(c echo.Context) error {
	var file models.StoredFile
	return cmp.Or[error](upload.Bind(c, "brief", &file), models.ErrNeedsReauth)
}

func (r probeRoutes) ignoreFiles(c echo.Context) error {
	return r.Done(c, "/settings", "It is saved.")
}
