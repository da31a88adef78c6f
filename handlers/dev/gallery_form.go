package dev

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) galleryFormRoutes(g *echo.Group) {
	g.GET("/dev/components/form", s.galleryFormPage)
	g.POST("/dev/components/form", s.checkGalleryForm)
}

func (s *server) galleryFormPage(c echo.Context) error {
	return render(c, views.GalleryFormPage(s.page(c), models.GallerySample{}, false))
}

// checkGalleryForm has nowhere to save, so it shows what it has understood.
func (s *server) checkGalleryForm(c echo.Context) error {
	var sample models.GallerySample
	if err := s.bind(c, &sample); err != nil {
		return s.refill(c, err, s.galleryFormPage)
	}
	if wantsJSON(c) {
		return c.JSON(http.StatusOK, sample)
	}
	return render(c, views.GalleryFormPage(s.page(c), sample, true))
}
