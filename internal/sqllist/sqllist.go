package sqllist

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"example.com/foyer/models"
)

// listColumns says what a URL may ask of a list. Each column must be among those that its query selects.
type listColumns struct {
	search []string
	filter columnKinds
	sort   columnKinds
}

// listedRow is an item with its place in the order.
type listedRow[T any] struct {
	item  T
	place listCursor
}

// listPage returns the page of a SELECT that asked describes. The SELECT has a column "id", and no ORDER BY or LIMIT.
// A page begins at its neighbour's edge and not at an OFFSET, so a late page costs no more than the first.
func listPage[T any](
	ctx context.Context, q *Queries, fields func(*T) []any, asked models.ListQuery, columns listColumns,
	query string, args ...any,
) (models.ListPage[T], error) {
	asked = columns.allowed(asked)
	size := cmp.Or(asked.Size, pageSize)
	page := models.ListPage[T]{Items: []T{}, Query: asked}

	statement := listStatement{q: q, asked: asked, columns: columns, args: slices.Clone(args)}
	pageSQL, err := statement.build(query, size+1)
	if err != nil {
		return page, err
	}
	rowFields := func(row *listedRow[T]) []any { return append(fields(&row.item), &row.place.id, &row.place.key) }
	rows, err := list(ctx, q, rowFields, pageSQL, statement.args...)
	if err != nil || len(rows) == 0 {
		return page, err
	}

	// One row more than a page tells whether the list goes on.
	goesOn := len(rows) > size
	rows = rows[:min(len(rows), size)]
	hasPrevious, hasNext := asked.After != "", goesOn
	if asked.Before != "" {
		slices.Reverse(rows)
		hasPrevious, hasNext = goesOn, asked.Before != models.ListEnd
	}
	if hasPrevious {
		page.Previous = rows[0].place.encode(asked.Order())
	}
	if hasNext {
		page.Next = rows[len(rows)-1].place.encode(asked.Order())
	}
	for _, row := range rows {
		page.Items = append(page.Items, row.item)
	}
	return page, nil
}

// allowed drops what the list does not offer. So a name from a URL reaches SQL only if the list has that very name.
func (columns listColumns) allowed(asked models.ListQuery) models.ListQuery {
	filters := map[string]string{}
	for name, value := range asked.Filters {
		if columns.filter.of(name) != "" {
			filters[name] = value
		}
	}
	asked.Filters = filters
	if columns.sort.of(asked.Sort) == "" {
		asked.Sort, asked.Descending = "", false
	}
	if len(columns.search) == 0 {
		asked.Search = ""
	}
	if asked.After != "" {
		asked.Before = ""
	}
	return asked
}

// listedColumn names a column of the caller's SELECT. The quotes let it be a keyword.
func listedColumn(name string) string { return `listed."` + strings.Trim(name, `"`) + `"` }
