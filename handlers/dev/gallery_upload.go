package dev

import (
	"errors"
	"strings"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/upload"
	"example.com/foyer/models"
	"example.com/foyer/views"
)

// galleryUploadRoutes has no table, so it keeps its file by hand. docs/files.md shows the usual way, with a record.
func (s *server) galleryUploadRoutes(g *echo.Group) {
	allowFiles := upload.Allow(s.Parts, ownedByUser, views.GalleryFileRules())
	g.GET("/dev/components/upload", s.galleryUploadPage, requireUser)
	g.POST("/dev/components/upload", s.saveGalleryUpload, requireUser, allowFiles)
}

func ownedByUser(c echo.Context) models.FileOwner { return user(c).FileOwner() }

// galleryFile returns the file that the URL's query names, if any.
func (s *server) galleryFile(c echo.Context) (models.StoredFile, error) {
	file, err := s.DB.StoredFile(ctx(c), ownedByUser(c), c.QueryParam("file"))
	if errors.Is(err, models.ErrNotFound) {
		return models.StoredFile{}, nil
	} else if err != nil {
		return models.StoredFile{}, err
	}
	return *file, nil
}

func (s *server) galleryUploadPage(c echo.Context) error {
	file, err := s.galleryFile(c)
	if err != nil {
		return err
	}
	return render(c, views.GalleryUploadPage(s.page(c), file))
}

func (s *server) saveGalleryUpload(c echo.Context) error {
	before, err := s.galleryFile(c)
	if err != nil {
		return err
	}
	file := before
	err = upload.Bind(c, "document", &file)
	if strings.TrimSpace(c.FormValue("caption")) == "" {
		err = errors.Join(err, models.FieldError("caption", "Enter a caption."))
	}
	if err != nil {
		return s.refill(c, err, s.galleryUploadPage)
	}
	if file.Exists() {
		if err := s.DB.KeepStoredFile(ctx(c), file.Owner, file.ID); err != nil {
			return err
		}
	}
	if before.Exists() && before.ID != file.ID {
		if err := s.Files.Delete(ctx(c), before.Owner, before.ID); err != nil {
			return err
		}
	}
	return s.done(c, "/dev/components/upload?file="+file.ID, "The form is saved.")
}
