package main

import (
	"bytes"
	"embed"
	"fmt"
	"go/build"
	"go/format"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"text/template"
	"time"

	"github.com/a-h/templ"
	"github.com/a-h/templ/generator"
	"github.com/a-h/templ/parser/v2"
)

//go:embed templates
var templates embed.FS

// plan holds every change in memory, so that all can be checked before any is written.
type plan struct {
	resource *resource
	created  []file
	edited   []file
	lines    []registration
}

type file struct{ path, text string }

func makePlan(asked command, now time.Time) (*plan, error) {
	app, err := readProject()
	if err != nil {
		return nil, err
	}
	r, err := newResource(asked, app)
	if err != nil {
		return nil, err
	}
	if err := checkFeatures(r, app); err != nil {
		return nil, err
	}
	for _, f := range r.Of("ref") {
		if err := f.findTarget(app); err != nil {
			return nil, fmt.Errorf("%s:ref=%s: %w", f.Name, f.Target.name.Go(), err)
		}
	}

	p, name := &plan{resource: r}, fileName(r.Many)
	migration := migrationVersion(now, app.schema.lastMigration) + "_" + r.Many.Snake()
	for _, output := range []struct{ template, path string }{
		{"migration.sql.tmpl", "db/migrations/" + migration + ".sql"},
		{"model.go.tmpl", "models/" + name + ".go"},
		{"queries.go.tmpl", "db/" + name + ".go"},
		{"handlers.go.tmpl", "handlers/" + name + ".go"},
		{"test.go.tmpl", "handlers/" + name + "_test.go"},
		{"views.templ.tmpl", "views/" + name + ".templ"},
	} {
		text, err := render(output.template, r)
		if err == nil {
			text, err = formatSource(output.path, text)
		}
		if err != nil {
			return nil, fmt.Errorf("tools/scaffold/templates/%s: %w", output.template, err)
		}
		p.created = append(p.created, file{output.path, text})
	}
	p.register()
	if p.created, err = withGeneratedGo(p.created); err != nil {
		return nil, err
	}
	if p.edited, err = withGeneratedGo(p.edited); err != nil {
		return nil, err
	}
	return p, checkClashes(p, app)
}

// render uses [[ and ]], since templ and Go have their own uses for double braces.
func render(name string, r *resource) (string, error) {
	functions := template.FuncMap{
		"add":    func(a, b int) int { return a + b },
		"quote":  strconv.Quote,
		"escape": strings.NewReplacer(`"`, `\"`).Replace,
	}
	parsed, err := template.New(name).Delims("[[", "]]").Funcs(functions).ParseFS(templates, "templates/"+name)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	err = parsed.Execute(&text, r)
	return strings.ReplaceAll(text.String(), "\r\n", "\n"), err
}

// formatSource does what gofmt or "templ fmt" would. Neither breaks a long line.
func formatSource(path, text string) (string, error) {
	switch filepath.Ext(path) {
	case ".go":
		formatted, err := format.Source([]byte(text))
		return string(formatted), err
	case ".templ":
		parsed, err := parser.ParseString(text)
		if err != nil {
			return "", err
		}
		var formatted strings.Builder
		err = parsed.Write(&formatted)
		return formatted.String(), err
	}
	return text, nil
}

// withGeneratedGo adds the _templ.go file of each templ file.
func withGeneratedGo(files []file) ([]file, error) {
	for _, f := range files {
		if name, isTempl := strings.CutSuffix(f.path, ".templ"); isTempl {
			code, err := generateGo(f)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", f.path, err)
			}
			files = append(files, file{name + "_templ.go", code})
		}
	}
	return files, nil
}

// generateGo returns what "task generate" would write for a templ file.
func generateGo(f file) (string, error) {
	parsed, err := parser.ParseString(f.text)
	if err != nil {
		return "", err
	}
	var code bytes.Buffer
	_, err = generator.Generate(parsed, &code, generator.WithVersion(templ.Version()), generator.WithFileName(f.path))
	if err != nil {
		return "", err
	}
	formatted, err := format.Source(code.Bytes())
	return string(formatted), err
}

// fileName avoids an ending that Go takes for a build constraint, as in maintenance_windows.go.
func fileName(name words) string {
	nowhere := build.Context{
		OpenFile: func(string) (io.ReadCloser, error) { return io.NopCloser(strings.NewReader("package p")), nil },
	}
	if buildsEverywhere, _ := nowhere.MatchFile("", name.Snake()+".go"); !buildsEverywhere {
		return name.plus("records").Snake()
	}
	return name.Snake()
}

// migrationVersion is the current time, unless the last migration has that version or a later one.
func migrationVersion(now time.Time, last int64) string {
	const layout = "20060102150405"
	if version, _ := strconv.ParseInt(now.Format(layout), 10, 64); version > last {
		return now.Format(layout)
	}
	if then, err := time.Parse(layout, strconv.FormatInt(last, 10)); err == nil {
		return then.Add(time.Second).Format(layout)
	}
	return strconv.FormatInt(last+1, 10)
}
