package views

import (
	"net/url"
	"strings"
	"testing"

	"github.com/a-h/templ"

	"example.com/foyer/models"
)

func TestOnlyAFormsPlainTextMayComeBackOnAnErrorPage(t *testing.T) {
	t.Parallel()
	sendsLabel := func(view, child templ.Component) bool {
		var html strings.Builder
		if err := view.Render(templ.WithChildren(t.Context(), child), &html); err != nil {
			t.Fatal(err)
		}
		return strings.Contains(html.String(), `name="`+TypedLabelField+`"`)
	}
	var p Page
	for _, c := range []struct {
		field templ.Component
		want  bool
	}{
		{Field(p, Input{Name: "title"}), true},
		{TextareaField(p, Input{Name: "notes"}), true},
		{Field(p, Input{Name: "pin", Type: "password"}), false},
		{Field(p, Input{Name: "code", Autocomplete: "one-time-code"}), false},
	} {
		if got := sendsLabel(Form(p, "/"), c.field); got != c.want {
			t.Errorf("got %t, want %t", got, c.want)
		}
	}
	if sendsLabel(Field(p, Input{Name: "q"}), templ.NopComponent) {
		t.Error("a search form would put the label into its URL")
	}
}

func TestNumbersAreWrittenPlainly(t *testing.T) {
	t.Parallel()
	var p Page
	for _, c := range [][2]string{
		{InputNumber(p, models.Money(0), true), ""},
		{InputNumber(p, models.Money(0), false), "0.00"},
		{InputNumber(p, 1, true), "1"},
		{InputValue(p, 1e6), "1000000"},
		{DisplayValue(p, 1e21), "1000000000000000000000"},
		{DisplayValue(p, float32(0.1)), "0.1"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAConflictUnticksRemove(t *testing.T) {
	t.Parallel()
	rules := models.FileRules{Field: "pdf", Optional: true}
	for message, want := range map[string]bool{"Another fault": true, models.ErrEditConflict.Message: false} {
		p := Page{Form: url.Values{rules.RemoveField(): {"true"}}, Errors: map[string]string{"": message}}
		var html strings.Builder
		if err := removeFileBox(p, "PDF", rules).Render(t.Context(), &html); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(html.String(), " checked") != want {
			t.Errorf("after %q: %s", message, html.String())
		}
	}
}
