// Package e2e tests the app in a real browser. chromium_test.go starts one, steps_test.go drives it,
// and walk_test.go is the test to read first.
package e2e

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"example.com/foyer/internal/testkit"
)

// need skips a test that lacks something, unless it is CI, which has installed all.
func need(t *testing.T, what string, err error) {
	t.Helper()
	if err != nil && os.Getenv("REQUIRE_BROWSER_TESTS") != "" {
		t.Fatalf("%s is missing: %v", what, err)
	} else if err != nil {
		t.Skipf("skipped: %s is not installed", what)
	}
}

// tab is a page of a headless Chromium that can reach only loopback.
type tab struct {
	t   *testing.T
	ctx context.Context
	axe string // the source of axe-core
}

func findChromium() (path string, err error) {
	const onMacOS = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome", onMacOS} {
		if path, err = exec.LookPath(name); err == nil {
			break
		}
	}
	return path, err
}

// chromium is the browser that all tests share, since starting one costs more than most tests do.
var chromium struct {
	once sync.Once
	ctx  context.Context
	stop func()
	err  error
}

func TestMain(m *testing.M) {
	m.Run()
	if chromium.stop != nil {
		chromium.stop()
	}
}

// unusedFeatures are parts of Chromium's own interface, which would start a process or a page for every window.
const unusedFeatures = "Translate,InitialWebUI,PreloadTopChromeWebUI,WebUIReloadButton," +
	"WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,SpareRendererForSitePerProcess"

func startChromium(path string) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(testkit.Patience()),
		chromedp.Flag("no-sandbox", os.Getuid() == 0 || os.Getenv("CI") != ""),
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("disable-features", unusedFeatures),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"),
		chromedp.Flag("no-proxy-server", true),
	)
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	chromium.stop = stop
	chromium.ctx, _ = chromedp.NewContext(allocator) // It ends with the allocator.
	chromium.err = chromedp.Do(chromium.ctx)
}

// openTab opens a private window, which shares no cookies, storage or cache with any other.
func openTab(t *testing.T) *tab {
	t.Helper()
	path, err := findChromium()
	need(t, "Chromium", err)
	testkit.Must(t, testkit.Finish(t, "Chromium to start", func() error {
		chromium.once.Do(func() { startChromium(path) })
		return chromium.err
	}))
	ctx, closeTab := chromedp.NewContext(chromium.ctx, chromedp.WithNewBrowserContext())
	var watcher sync.WaitGroup
	t.Cleanup(func() {
		closeTab()
		watcher.Wait()
	})
	testkit.Must(t, testkit.Finish(t, "a window to open", func() error { return chromedp.Do(ctx) }))
	messages := chromedp.Console(ctx)
	watcher.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if isFault(message) {
				t.Errorf("the browser reports: %s", message.Text)
			}
		}
	})
	b := &tab{t: t, ctx: ctx}
	// Passkeys need the focus, which the window of another test would otherwise take.
	call(b, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	return b
}

var startersScripts = regexp.MustCompile(`/static/(` + strings.Join([]string{
	"copy", "forms", "reload",
	"passkeys", // feature:passkeys
}, "|") + `)\.`)

// isFault reports a request to another host, a breach of the Content-Security-Policy or a script's error.
// In a product only the starter's scripts count, since yours may need hosts and settings that these tests lack.
func isFault(m chromedp.ConsoleMessage) bool {
	blocked := strings.Contains(m.Text, "Content Security Policy") || strings.Contains(m.Text, "ERR_NAME_NOT_RESOLVED")
	counts := testkit.IsStarter() || startersScripts.MatchString(m.URL+" "+m.Text)
	return counts && (blocked || m.Type == chromedp.ConsoleException)
}

func (b *tab) do(what string, steps ...chromedp.Action[chromedp.Void]) *tab {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testkit.Patience())
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.t.Fatalf("%s: %v; %s", what, err, b.describe())
	}
	return b
}

// call sends one command of the DevTools protocol.
func call[Params, Result any](b *tab, command cdp.Command[Params, Result], params Params) Result {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testkit.Patience())
	defer cancel()
	result, err := chromedp.Call(ctx, command, params)
	testkit.Must(b.t, err)
	return result
}

// eval works while the page's own scripts are off. It gives "" while a page loads.
func (b *tab) eval(expression string) string { return b.evalWithin(testkit.Patience(), expression) }

func (b *tab) evalWithin(limit time.Duration, expression string) string {
	ctx, cancel := context.WithTimeout(b.ctx, limit)
	defer cancel()
	value, _ := chromedp.Run(ctx, chromedp.Evaluate[string](expression, chromedp.EvalAwaitPromise))
	return value
}

// describe is for a failed test, whose page may hang, so it does not wait long.
func (b *tab) describe() string {
	return b.evalWithin(time.Second, `location.pathname + " says: " + document.body.innerText`)
}

func (b *tab) open(url string) *tab {
	b.t.Helper()
	return b.do("open "+url, chromedp.Navigate(url))
}

// wait returns the first value of expression that is not empty, on a page that has loaded.
func (b *tab) wait(what, expression string) string {
	b.t.Helper()
	onceLoaded := `document.readyState == "complete" && !window.leaving && (` + expression + `) || ""`
	deadline := time.Now().Add(testkit.Patience())
	for time.Now().Before(deadline) {
		if value := b.evalWithin(time.Until(deadline), onceLoaded); value != "" {
			return value
		}
		time.Sleep(20 * time.Millisecond)
	}
	b.t.Fatalf("no %s; %s", what, b.describe())
	return ""
}

// click uses the mouse on the element that a script finds, as soon as it is visible.
func (b *tab) click(what, element string, leaves bool) *tab {
	b.t.Helper()
	middle := b.wait(what, fmt.Sprintf(`(found => {
		if (!found.checkVisibility()) return "";
		found.scrollIntoView({block: "center", behavior: "instant"});
		const box = found.getBoundingClientRect();
		window.leaving = %t;
		return (box.x + box.width / 2) + " " + (box.y + box.height / 2);
	})(%s)`, leaves, element))
	var x, y float64
	_, err := fmt.Sscan(middle, &x, &y)
	testkit.Must(b.t, err)
	return b.do("click the "+what, chromedp.MouseClickXY(x, y))
}

// leaveBy clicks an element, and waits for the page that it leads to.
func (b *tab) leaveBy(what, element string) *tab {
	b.t.Helper()
	b.click(what, element, true).wait("next page after the "+what, `"yes"`)
	return b
}
