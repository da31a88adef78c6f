package main

import (
	"errors"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"

	"example.com/foyer/internal/testkit"
)

const settings = "env: ${APP_ENV}\nbase_url: ${BASE_URL}\nhost: ${HOST:-127.0.0.1}\nport: ${PORT:-8080} # A comment.\n"

// enterProject goes to a new folder with these files, given as names and contents in turn.
func enterProject(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for _, name := range []string{"APP_ENV", "BASE_URL", "HOST", "PORT"} {
		t.Setenv(name, "") // This brings the value back after the test.
		testkit.Must(t, os.Unsetenv(name))
	}
	for file := range slices.Chunk(files, 2) {
		testkit.Must(t, os.WriteFile(file[0], []byte(file[1]), 0o600))
	}
}

func TestTheErrorPageIsForThisMachineAlone(t *testing.T) {
	port := testkit.FreePort(t)
	enterProject(t, "config.yaml", settings+"broken: [", ".env", "export PORT='"+port+"'\r\n")
	page := showError(errors.New("title\n\nundefined: <b>"))
	defer page.close()

	b := testkit.NewBrowser(t, "http://127.0.0.1:"+port)
	b.Get("/any/path").ExpectStatus(http.StatusInternalServerError).Expect("undefined: <b>")
	for _, header := range []string{"X-Forwarded-For", "Forwarded"} {
		b.Header = http.Header{header: {"192.0.2.1"}}
		b.Get("/").ExpectStatus(http.StatusServiceUnavailable).ExpectNo("undefined")
	}

	request, err := http.NewRequest(http.MethodGet, "http://127.0.0.1:"+port, nil)
	testkit.Must(t, err)
	request.Host = "app.example.com"
	reply, err := http.DefaultClient.Do(request)
	testkit.Must(t, err)
	defer reply.Body.Close()
	testkit.Equal(t, "status under another name", reply.StatusCode, http.StatusServiceUnavailable)
}

func TestOnlyDevelopmentGetsAnErrorPage(t *testing.T) {
	for _, line := range []string{"APP_ENV=production", "HOST=0.0.0.0", "BASE_URL=https://app.example.com"} {
		enterProject(t, "config.yaml", settings, ".env", line+"\nPORT="+testkit.FreePort(t))
		if page := showError(errors.New("a failure")); page != nil {
			page.close()
			t.Errorf("with %s, the error was served", line)
		}
	}
}

// This reads what templ really generates, so it fails if a new version writes its text in another way.
func TestOnlyATemplatesTextChangesWithoutABuild(t *testing.T) {
	file, err := os.ReadFile("../../views/layout_templ.go")
	testkit.Must(t, err)
	generated := string(file)
	before := splitTemplate(generated)
	pieces := strings.Split(before.text, "\n")
	testkit.Equal(t, "pieces of text", len(pieces), strings.Count(generated, "templruntime.WriteString("))

	reworded := splitTemplate(strings.NewReplacer("</body>", "word</body>", ", Line: ", ", Line: 1").Replace(generated))
	testkit.True(t, "the code is the same after new text", sameCode(before, reworded), reworded.code)
	testkit.Contains(t, "the text has the word", reworded.text, "word</body>")
	recoded := splitTemplate(strings.Replace(generated, "p.Asset(", "p.Other(", 1))
	testkit.Equal(t, "the code is the same after new code", sameCode(before, recoded), false)
}

func TestWhichChangesAreSeen(t *testing.T) {
	enterProject(t, "gone.go", "", "edited.sql", "", "same.go", "")
	before := scan()
	testkit.Must(t, errors.Join(os.Remove("gone.go"), os.Mkdir("static", 0o700), os.Mkdir("data", 0o700)))
	ignored := []string{"a_test.go", "a_templ.go", "README.md", "data/a.txt", "static/.a.css.swp"}
	watched := []string{".env", "a.templ", "edited.sql", "static/a.png"}
	for _, path := range slices.Concat(ignored, watched) {
		testkit.Must(t, os.WriteFile(path, []byte("new"), 0o600))
	}
	changed := scan().changedSince(before)
	testkit.Equal(t, "changed", slices.Sorted(slices.Values(changed)),
		[]string{".env", "a.templ", "edited.sql", "gone.go", "static/a.png"})
}
