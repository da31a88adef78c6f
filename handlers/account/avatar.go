package account

import (
	"io"
	"net/http"
	"sync"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/avatar"
	"example.com/foyer/internal/body"
	"example.com/foyer/models"
)

// roomForFields is for the rest of the form that carries a picture.
const roomForFields = 64 << 10

func (s *server) avatarRoutes(g *echo.Group) {
	g.GET(models.UploadedAvatarPath+":id", s.avatar)
	allowPicture := body.Allow(avatar.MaxBytes + roomForFields)
	g.POST("/settings/avatar", s.uploadAvatar(&sync.Mutex{}), requireUser, allowPicture, body.OneInMemory())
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

func (s *server) uploadAvatar(turn *sync.Mutex) echo.HandlerFunc {
	return func(c echo.Context) error {
		if err := s.setAvatar(c, turn); err != nil {
			return s.refill(c, err, s.profilePage)
		}
		return s.done(c, "/settings", "Your picture is saved.")
	}
}

// setAvatar reads uploads in turn, so that those that wait can stay on disk.
func (s *server) setAvatar(c echo.Context, turn *sync.Mutex) error {
	file, header, err := c.Request().FormFile("avatar")
	if err != nil {
		return models.FieldError("avatar", "Choose a picture.")
	}
	defer file.Close()
	turn.Lock()
	defer turn.Unlock()
	upload := make([]byte, header.Size)
	if _, err := io.ReadFull(file, upload); err != nil {
		return err
	}
	return s.auth.SetAvatar(ctx(c), s.visitor(c), upload)
}

func (s *server) removeAvatar(c echo.Context) error {
	if err := s.auth.RemoveAvatar(ctx(c), s.visitor(c)); err != nil {
		return err
	}
	return s.done(c, "/settings", "Your picture is removed.")
}
