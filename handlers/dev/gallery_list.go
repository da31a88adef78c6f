package dev

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/download"
	"example.com/foyer/internal/web"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) galleryListRoutes(g *echo.Group) {
	g.GET("/dev/components/list", s.galleryListPage)
	g.GET("/dev/components/list.csv", s.galleryListCSV)
}

func (s *server) galleryListPage(c echo.Context) error {
	samples, err := s.DB.GallerySamples(ctx(c), s.listQuery(c))
	if err != nil {
		return err
	}
	if wantsJSON(c) {
		return c.JSON(http.StatusOK, samples)
	}
	return render(c, views.GalleryListPage(s.page(c), samples))
}

func (s *server) galleryListCSV(c echo.Context) error {
	list := download.CSV[models.GallerySample]{
		Filename: "samples.csv",
		Headings: []string{"Product", "Status", "Quantity", "Price", "Due"},
		Cells:    func(g models.GallerySample) []any { return []any{g.Product, g.Status, g.Quantity, g.Price, g.Due} },
		Load: func(asked models.ListQuery) (models.ListPage[models.GallerySample], error) {
			return s.DB.GallerySamples(ctx(c), asked)
		},
	}
	return list.Send(c, web.LocaleOfValues(c), s.listQuery(c))
}
