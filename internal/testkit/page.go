package testkit

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/PuerkitoBio/goquery"
)

// Page is a reply, after any redirects. Its Expect methods end the test when they fail.
type Page struct {
	*goquery.Document
	Status int
	URL    *url.URL
	Header http.Header
	Body   string

	browser *Browser
	request *http.Request // the last of its chain of redirects
}

// Words is the page's text, with single spaces.
func (p *Page) Words() string { return words(p.Selection) }

func words(s *goquery.Selection) string { return strings.Join(strings.Fields(s.Text()), " ") }

func (p *Page) check(ok bool, expectation string) *Page {
	p.browser.t.Helper()
	if !ok {
		const format = "expected %s at %s (status %d), which says: %.1500s"
		p.browser.t.Fatalf(format, expectation, p.URL.Path, p.Status, p.Words())
	}
	return p
}

// Expect requires text on the page.
func (p *Page) Expect(text string) *Page {
	p.browser.t.Helper()
	return p.check(strings.Contains(p.Words(), text), "the text "+text)
}

// ExpectNo requires text to be absent.
func (p *Page) ExpectNo(text string) *Page {
	p.browser.t.Helper()
	return p.check(!strings.Contains(p.Words(), text), "no text "+text)
}

// ExpectPath requires the browser to have ended at path.
// Under StartStarter, the home page and the dashboard may have sent it on, since a product often makes them redirect.
func (p *Page) ExpectPath(path string) *Page {
	p.browser.t.Helper()
	return p.check(p.URL.Path == path || p.sentOnByProduct(path), "the path "+path)
}

func (p *Page) sentOnByProduct(path string) bool {
	// A redirect from the dashboard to the sign-in page means that the browser is signed out, so it does not count.
	mayRedirect := path == "/" || path == "/dashboard" && p.URL.Path != "/login"
	if !p.browser.starterOnly || !mayRedirect {
		return false
	}
	for redirect := p.request.Response; redirect != nil; redirect = redirect.Request.Response {
		if redirect.Request.URL.Path == path {
			return true
		}
	}
	return false
}

// ExpectStatus requires a status.
func (p *Page) ExpectStatus(status int) *Page {
	p.browser.t.Helper()
	return p.check(p.Status == status, "the status "+http.StatusText(status))
}

// labelled finds the first element whose text is label, or else contains it.
func (p *Page) labelled(selector, label string) *goquery.Selection {
	p.browser.t.Helper()
	all := p.Find(selector)
	found := all.FilterFunction(func(_ int, s *goquery.Selection) bool { return words(s) == label })
	if found.Length() == 0 {
		found = all.FilterFunction(func(_ int, s *goquery.Selection) bool { return strings.Contains(words(s), label) })
	}
	p.check(found.Length() > 0, selector+" with the label "+label)
	return found.First()
}

func (p *Page) resolve(address string) string {
	p.browser.t.Helper()
	resolved, err := p.URL.Parse(address)
	Must(p.browser.t, err)
	return resolved.String()
}

// Click follows the link with this label.
func (p *Page) Click(label string) *Page {
	p.browser.t.Helper()
	return p.browser.Get(p.resolve(p.labelled("a", label).AttrOr("href", "")))
}

// Submit presses the button with this label, after filling in fields, given as names and values in turn.
func (p *Page) Submit(label string, fields ...string) *Page {
	p.browser.t.Helper()
	return p.press(p.labelled("form button", label), fields)
}

func (p *Page) press(button *goquery.Selection, fields []string) *Page {
	p.browser.t.Helper()
	for i := 0; i < len(fields); i += 2 {
		p.check(button.Closest("form").Find(`[name="`+fields[i]+`"]`).Length() > 0, "a field "+fields[i])
	}
	action, form := p.formOf(button)
	return p.senderOf(button.Closest("form")).PostForm(action, withFields(form, fields))
}

// Form returns where the button with this label would post, and what.
func (p *Page) Form(label string) (action string, form url.Values) {
	p.browser.t.Helper()
	return p.formOf(p.labelled("form button", label))
}

func (p *Page) formOf(button *goquery.Selection) (action string, form url.Values) {
	p.browser.t.Helper()
	element, form := button.Closest("form"), url.Values{}
	controls := element.Find("input, textarea, select").AddSelection(button).Filter("[name]:not([disabled])")
	const unchecked = "[type=checkbox]:not([checked]), [type=radio]:not([checked])"
	for _, control := range controls.Not(unchecked).EachIter() {
		value := control.AttrOr("value", "")
		switch {
		case control.Is("[checked]"):
			value = control.AttrOr("value", "on")
		case control.Is("textarea"):
			value = control.Text()
		case control.Is("select"):
			option := control.Find("option[selected]").AddSelection(control.Find("option")).First()
			value = option.AttrOr("value", words(option))
		}
		form.Add(control.AttrOr("name", ""), value)
	}
	return p.resolve(element.AttrOr("action", "")), form
}

// Choose answers the stand-in's page as who.
func (p *Page) Choose(who Person) *Page {
	p.browser.t.Helper()
	p.Expect("It is a stand-in")
	answer := p.browser.PostForm(p.URL.String(), who.Form())
	if strings.Contains(answer.Body, "This provider answers by a form post") {
		return answer.Submit("Continue")
	}
	return answer
}

// Callback is like Choose, but returns the callback URL that the stand-in redirects to, without opening it.
func (p *Page) Callback(who Person) string {
	p.browser.t.Helper()
	p.Expect("It is a stand-in")
	answer := p.browser.NoRedirects().PostForm(p.URL.String(), who.Form())
	return answer.Header.Get("Location")
}
