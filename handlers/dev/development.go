package dev

import (
	"fmt"
	"net/http"
	"os"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/web"
	"example.com/foyer/static"
	"example.com/foyer/views"
)

// lastEditFile exists while "task dev" runs, which changes it after each edit that needs no restart.
const lastEditFile = "bin/watch/last-edit"

// developmentRoutes adds all that exists only in development, which is also the mode that tests run in.
func (s *server) developmentRoutes(g *echo.Group) {
	g.GET("/dev/components", func(c echo.Context) error { return render(c, views.Gallery(s.page(c))) })
	g.POST("/dev/components", func(c echo.Context) error {
		return s.done(c, "/dev/components", "Nothing was deleted.")
	})
	s.galleryFormRoutes(g)
	s.galleryListRoutes(g)
	s.galleryUploadRoutes(g)
	g.GET(web.StartedRoute, s.started)

	if s.Config.LiveReload && lastEdit() != "" {
		s.serveStaticFromDisk(g)
	}
	s.site.Asset = refuseUnknownAssets(s.site.Asset)
}

// started tells static/reload.js which run of the server this is, and which edit was the last.
func (s *server) started(c echo.Context) error {
	if edit := lastEdit(); edit != "" {
		c.Response().Header().Set("X-Last-Edit", edit)
	}
	return c.String(http.StatusOK, s.site.Started)
}

func lastEdit() string {
	edit, _ := os.ReadFile(lastEditFile) // Without "task dev" there is no such file.
	return string(edit)
}

// serveStaticFromDisk replaces the embedded files and their route, so that a change to one needs no build.
func (s *server) serveStaticFromDisk(g *echo.Group) {
	files := static.Folder("static")
	g.GET("/static/*", echo.WrapHandler(files))
	s.site.Asset = func(name string) string {
		if !files.Has(name) {
			return ""
		}
		return "/static/" + name + "?edit=" + lastEdit()
	}
}

// refuseUnknownAssets makes a mistyped name fail its page. In production it only gives an empty URL.
func refuseUnknownAssets(assetURL func(name string) string) func(name string) string {
	return func(name string) string {
		url := assetURL(name)
		if url == "" {
			panic(fmt.Sprintf("p.Asset(%q): there is no such file in static/", name))
		}
		return url
	}
}
