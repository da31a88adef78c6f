package main

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// enterClone makes a small committed project with the feature bells, and any files of the user's.
func enterClone(t *testing.T, users map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	files := map[string]string{
		"go.mod": "module example.org/app\n\ngo 1.26\n",
		"main.go": "package main\n\nimport \"example.org/app/bells\"\n\n" +
			"func main() {\n\tbells.Ring() // feature:bells\n\tprintln()\n}\n",
		"bells/bells.go": "package bells\n\nfunc Ring() {}\n",
		"docs/bells.md":  "# Bells\n",
		"README.md": "See [the bells](docs/bells.md#top).\n" +
			"| [Bells](docs/bells.md)   | All |\n| [Go](go.mod) | It |\n",

		"tools/remove/features/bells.txt": "Needed by: towers\nbells/bells.go\ndocs/bells.md\n",
	}
	maps.Copy(files, users)
	for name, text := range files {
		must(t, os.MkdirAll(filepath.Dir(name), 0o755))
		must(t, os.WriteFile(name, []byte(text), 0o600))
	}
	git(t, "init")
	git(t, "add", ".")
	git(t, "-c", "user.name=Ada", "-c", "user.email=ada@example.com", "-c", "commit.gpgsign=false", "commit", "-m", ".")
}

func git(t *testing.T, args ...string) string {
	t.Helper()
	output, err := here.Run(t.Context(), "git", args...)
	must(t, err)
	return output
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func remove(t *testing.T, names ...string) (string, error) {
	var out strings.Builder
	err := run(t.Context(), &out, names, true)
	return out.String(), err
}

func expectRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestAFeatureGoesWithItsLinesImportsAndLinks(t *testing.T) {
	enterClone(t, map[string]string{"docs/bells-of-mine.md": "Mine\n"})
	listing, err := remove(t)
	must(t, err)
	if !strings.Contains(strings.Join(strings.Fields(listing), " "), "bells 9 towers") {
		t.Errorf("the list is %q", listing)
	}
	_, err = remove(t, "bells")
	must(t, err)

	for name, want := range map[string]string{
		"main.go":               "package main\n\nfunc main() {\n\tprintln()\n}\n",
		"README.md":             "See the bells.\n| [Go](go.mod) | It |\n",
		"docs/bells-of-mine.md": "Mine\n",
		"starter.json":          "{\n  \"removed\": [\n    \"bells\"\n  ]\n}\n",
	} {
		if got, _ := os.ReadFile(name); string(got) != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	if _, err := os.Stat("bells"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the folder is still there: %v", err)
	}
	_, err = remove(t, "bells")
	expectRefusal(t, err, "removed already")
}

func TestNothingChangesIfAFileOfTheUsersNeedsTheFeature(t *testing.T) {
	const tower = "package main\n\nimport \"example.org/app/bells\"\n\nvar _ = bells.Ring\n"
	for _, file := range []string{"tower.go", "tower_test.go"} {
		t.Run(file, func(t *testing.T) {
			enterClone(t, map[string]string{file: tower})
			_, err := remove(t, "bells")
			expectRefusal(t, err, "need it:\n  "+file+": ")
			if changes := git(t, "status", "--porcelain"); changes != "" {
				t.Errorf("it changed:\n%s", changes)
			}
		})
	}
}

func TestFilesThatTheCompilerDoesNotReachAreNamedToo(t *testing.T) {
	enterClone(t, map[string]string{
		"tower/tower.go": "package tower\n\nconst Bells = 3 // feature:bells\n\nconst Steps = 90\n",
		"tower/mine.go":  "package tower\n\nvar _ = Bells\n",
		"town/mine.go":   "package town\n\nimport \"example.org/app/tower\"\n\nvar _ = tower.Bells\n",
		"town/steps.go":  "package town\n\nimport \"example.org/app/tower\"\n\nvar _ = tower.Steps\n",
		"town/ring.go":   "package town\n\nimport \"example.org/app/bells\"\n\nvar _ = bells.Ring\n",
	})
	_, err := remove(t, "bells")
	expectRefusal(t, err, `need it:
  tower/mine.go: undefined: Bells
  town/mine.go: undefined: tower.Bells
  town/ring.go: could not import example.org/app/bells
nothing was changed`)
}

func TestRemovalNeedsAKnownFeatureAndACleanTree(t *testing.T) {
	enterClone(t, nil)
	_, err := remove(t, "bells", "whistles")
	expectRefusal(t, err, `no feature "whistles"`)

	must(t, os.WriteFile("draft.txt", nil, 0o600))
	_, err = remove(t, "bells")
	expectRefusal(t, err, "draft.txt")
	if changes := git(t, "status", "--porcelain"); changes != "?? draft.txt\n" {
		t.Errorf("it changed:\n%s", changes)
	}
}

func TestEachListedFileExists(t *testing.T) {
	if os.Getenv("TEST_STARTER") == "" {
		t.Skip("a product may have deleted or renamed any of them")
	}
	t.Chdir("../..")
	features, err := readFeatures()
	must(t, err)
	for _, one := range features {
		for _, file := range one.files {
			_, err := os.Stat(file)
			must(t, err)
		}
	}
}

func TestTheListsOfDeprecatedFilesAndOfTranslationsAreWhole(t *testing.T) {
	if os.Getenv("TEST_STARTER") == "" {
		t.Skip("a product's own files may have such names")
	}
	t.Chdir("../..")
	features, err := readFeatures()
	must(t, err)
	for name, patterns := range map[string][]string{
		"deprecated":   {":(glob)**/deprecated*.go", ":(glob)**/deprecated*.templ", ":!*_templ.go"},
		"translations": {"locales/*.po", ":!locales/en.po"},
	} {
		chosen, err := choose(features, []string{name}, nil)
		must(t, err)
		for file := range strings.FieldsSeq(git(t, append([]string{"ls-files"}, patterns...)...)) {
			if !slices.Contains(chosen[0].files, file) {
				t.Errorf("add %s to tools/remove/features/%s.txt", file, name)
			}
		}
	}
}
