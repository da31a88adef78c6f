package handlers_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/you/app/internal/testkit"
)

// .ci/run puts this file in a copy that has followed the tutorial, whose last step needs a running app.
func TestTheTutorialsCallToTheAPI(t *testing.T) {
	page, err := os.ReadFile(filepath.Join(testkit.Root(), "docs", "tutorial.md"))
	testkit.Must(t, err)
	call := regexp.MustCompile("```console\n(.*)").FindStringSubmatch(string(page))[1]

	app := testkit.Start(t)
	tasks := taskResource().OwnedBy(app, "ada@example.com")
	tasks.Create("title", "Pay the rent").ExpectDone()
	token := tasks.Browser.Get("/settings/tokens").Submit("Create token", "name", "Tutorial").Find("code").Text()

	shell := exec.Command("bash", "-c", strings.Replace(call, "http://localhost:8080", app.URL, 1))
	shell.Env = []string{"PATH=" + os.Getenv("PATH"), "TOKEN=" + token, "TEAM=" + strings.Split(tasks.URL, "/")[2]}
	answer, err := shell.Output()
	testkit.Must(t, err)
	if !strings.Contains(string(answer), `"title":"Pay the rent"`) {
		t.Errorf("the answer lacks the task: %s", answer)
	}
}
