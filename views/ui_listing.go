package views

import (
	"maps"
	"slices"

	"example.com/foyer/models"
)

// resorted is what a click on a heading asks for: ascending, then descending, and then the usual order again.
func resorted(asked models.ListQuery, column string) models.ListQuery {
	switch {
	case asked.Sort != column:
		asked.Sort, asked.Descending = column, false
	case !asked.Descending:
		asked.Descending = true
	default:
		asked.Sort = ""
	}
	return asked
}

func ariaSort(asked models.ListQuery) string {
	if asked.Descending {
		return "descending"
	}
	return "ascending"
}

// filtersWithoutSelect returns the filters that only a link can set, which a new search must keep.
func filtersWithoutSelect(asked models.ListQuery, shown []ListFilter) []string {
	hidden := maps.Clone(asked.Filters)
	for _, filter := range shown {
		delete(hidden, filter.Name)
	}
	return slices.Sorted(maps.Keys(hidden))
}
