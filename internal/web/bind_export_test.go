package web

import (
	"github.com/labstack/echo/v4"

	"example.com/foyer/models"
)

// BindForTest lets a test's own route bind a struct.
func BindForTest(c echo.Context, target any) error { return new(server).bind(c, target) }

// SendCSVForTest lets a test's own route send a list whose items are their cells.
func SendCSVForTest(c echo.Context, load func(models.ListQuery) (models.ListPage[[]any], error)) error {
	cells := func(row []any) []any { return row }
	download := listCSV[[]any]{filename: "größe.csv", headings: []string{"a", "b"}, cells: cells, load: load}
	return download.send(c, models.ListQuery{})
}
