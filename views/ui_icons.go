package views

import (
	"slices"

	"github.com/a-h/templ"

	"example.com/foyer/models"
)

// Icon is a symbol of static/icons.svg.
func Icon(p Page, name string) templ.Component { return svgSymbol("icon", p.Asset("icons.svg"), name) }

// tile is an Icon in a frame.
func tile(p Page, name string) templ.Component { return svgSymbol("tile", p.Asset("icons.svg"), name) }

// mark returns the name of a provider's logo in static/icons.svg.
func mark(provider models.Provider) string {
	drawn := []string{
		"google",
		"github",
		"microsoft", // feature:microsoft
		"apple",     // feature:apple
		"facebook",  // feature:facebook
		"gitlab",    // feature:gitlab
		"discord",   // feature:discord
	}
	if slices.Contains(drawn, provider.Type) {
		return provider.Type
	}
	return "shield"
}

// svgSymbol is plain Go because a page has many icons, and a template for each slows its rendering.
func svgSymbol(class, fileURL, name string) templ.Component {
	return templ.Raw(`<svg class="` + class + `" aria-hidden="true"><use href="` +
		fileURL + "#" + templ.EscapeString(name) + `"></use></svg>`)
}
