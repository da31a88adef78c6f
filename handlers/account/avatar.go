package account

import (
	"net/http"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/avatar"
	"example.com/foyer/internal/body"
	"example.com/foyer/internal/turns"
	"example.com/foyer/internal/websession"
	"example.com/foyer/models"
)

// roomForFields is for the rest of the form that carries a picture.
const roomForFields = 64 << 10

func (s *server) avatarRoutes(g *echo.Group) {
	g.GET(models.UploadedAvatarPath+":id", s.avatar)
	allowPicture := body.Allow(avatar.MaxBytes + roomForFields)
	g.POST("/settings/avatar", s.uploadAvatar, requireUser, allowPicture, oneForEachUser(), body.OneInMemory())
	g.POST("/settings/avatar/remove", s.removeAvatar, requireUser)
}

// oneForEachUser leaves a user's further uploads unread until the first is done, so that they cannot fill the disk.
func oneForEachUser() echo.MiddlewareFunc {
	var users turns.ByKey
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c echo.Context) error {
			release, err := users.Take(ctx(c), websession.User(c).ID)
			if err != nil {
				return err
			}
			defer release()
			return next(c)
		}
	}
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
	file, header, err := c.Request().FormFile("avatar")
	if err != nil {
		return s.refill(c, models.FieldError("avatar", "Choose a picture."), s.profilePage)
	}
	defer file.Close()
	if err := s.auth.SetAvatarFromFile(ctx(c), s.visitor(c), file, header.Size); err != nil {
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
