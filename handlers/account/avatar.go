package account

import (
	"io"
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/avatar"
	"example.com/foyer/internal/body"
	"example.com/foyer/models"
)

// roomForFields is for the rest of the form that carries a picture.
const roomForFields = 64 << 10

func (s *server) avatarRoutes(g *echo.Group) {
	g.GET(models.UploadedAvatarPath+":id", s.avatar)
	g.POST("/settings/avatar", s.uploadAvatar, requireUser, body.Allow(avatar.MaxBytes+roomForFields))
	g.POST("/settings/avatar/remove", s.removeAvatar, requireUser)
}

func (s *server) avatar(c echo.Context) error {
	png, err := s.DB.Avatar(ctx(c), c.Param("id"))
	if err != nil {
		return err
	}
	c.Response().Header().Set("Cache-Control", "private, max-age=31536000, immutable")
	return c.Blob(http.StatusOK, "image/png", png)
}

func (s *server) uploadAvatar(c echo.Context) error {
	file, _, err := c.Request().FormFile("avatar")
	if err != nil {
		return s.refill(c, models.FieldError("avatar", "Choose a picture."), s.profilePage)
	}
	defer file.Close()
	upload, err := io.ReadAll(file)
	if err != nil {
		return err
	}
	if err := s.auth.SetAvatar(ctx(c), s.visitor(c), upload); err != nil {
		return s.refill(c, err, s.profilePage)
	}
	return s.done(c, "/settings", "Your picture is saved.")
}

func (s *server) removeAvatar(c echo.Context) error {
	if err := s.auth.RemoveAvatar(ctx(c), s.visitor(c)); err != nil {
		return err
	}
	return s.done(c, "/settings", "Your picture is removed.")
}
