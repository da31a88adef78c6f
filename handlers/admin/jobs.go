package admin

import (
	"context"
	"net/url"
	"strconv"

	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
	"example.com/foyer/views"
)

func (s *server) jobAdminRoutes(g *echo.Group) {
	admin := requireRole(models.RoleAdmin)
	g.GET("/admin/jobs", s.adminJobsPage, admin)
	g.POST("/admin/jobs/:id/retry", s.retryQueuedJob, admin)
	g.POST("/admin/jobs/:id/cancel", s.cancelQueuedJob, admin)
}

func (s *server) adminJobsPage(c echo.Context) error {
	state, cursor := shownQueueState(c), c.QueryParam("after")
	jobs, err := s.Jobs.List(ctx(c), state, cursor)
	if err != nil {
		return err
	}
	return render(c, views.AdminQueue(s.page(c), jobs, state, cursor))
}

// shownQueueState returns the state that the list is narrowed to, or none.
func shownQueueState(c echo.Context) models.QueueState {
	switch state := models.QueueState(c.QueryParam("state")); state {
	case models.QueueWaiting, models.QueueRunning, models.QueueFailed:
		return state
	}
	return ""
}

func (s *server) retryQueuedJob(c echo.Context) error {
	return s.changeQueuedJob(c, s.Jobs.Retry, s.locale(c).T("The job will run in a moment."))
}

func (s *server) cancelQueuedJob(c echo.Context) error {
	return s.changeQueuedJob(c, s.Jobs.Cancel, s.locale(c).T("The job is cancelled."))
}

func (s *server) changeQueuedJob(c echo.Context, change func(context.Context, int64) error, notice string) error {
	id, err := strconv.ParseInt(c.Param("id"), 10, 64)
	if err != nil {
		return models.ErrNotFound
	}
	if err := change(ctx(c), id); err != nil {
		return s.refill(c, err, s.adminJobsPage)
	}
	s.Log.InfoContext(ctx(c), "an admin changed a job", "job", id, "route", c.Path(), "admin", user(c).ID)
	back := url.URL{Path: "/admin/jobs", RawQuery: c.QueryParams().Encode()}
	return s.done(c, back.String(), notice)
}
