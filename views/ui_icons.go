package views

import (
	"context"
	"io"
	"slices"

	"github.com/a-h/templ"

	"example.com/foyer/models"
)

// Icon is a symbol of static/icons.svg.
func Icon(p Page, name string) templ.Component { return svgSymbol("icon", p.Asset("icons.svg"), name) }

// tile is an Icon in a frame.
func tile(p Page, name string) templ.Component { return svgSymbol("tile", p.Asset("icons.svg"), name) }

// mark names the icon of a provider.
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

// svgSymbol is plain Go because a page has many icons, and as templates they take much of its time.
func svgSymbol(class, fileURL, name string) templ.Component {
	return templ.ComponentFunc(func(_ context.Context, w io.Writer) error {
		id := templ.EscapeString(name)
		parts := []string{`<svg class="`, class, `" aria-hidden="true"><use href="`, fileURL, "#", id, `"></use></svg>`}
		for _, part := range parts {
			if _, err := io.WriteString(w, part); err != nil {
				return err
			}
		}
		return nil
	})
}
