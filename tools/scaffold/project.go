package main

import (
	"cmp"
	"errors"
	"os"
	"regexp"
	"strings"

	"golang.org/x/mod/modfile"

	"example.com/foyer/tools/internal/clone"
)

// project is what the working folder holds already.
type project struct {
	module    string
	functions functions
	schema    schema
}

func readProject() (app *project, err error) {
	goMod, _ := os.ReadFile("go.mod")
	app = &project{module: modfile.ModulePath(goMod)}
	if app.module == "" || !clone.Exists("db/migrations") {
		return nil, errors.New("run this in the project's own folder, which has go.mod")
	}
	if app.functions, err = readFunctions(); err != nil {
		return nil, err
	}
	app.schema, err = readSchema()
	return app, err
}

func (app *project) hasFunction(name string) bool { return app.functions[name] != nil }

func (app *project) hasTeams() bool { return app.hasFunction("handlers.teamGroup") }

func (app *project) defaultScope() string {
	if app.hasTeams() {
		return "team"
	}
	return "user"
}

// localURL is where the app answers in development, going by the environment and .env.
func localURL() string {
	dotEnv, _ := os.ReadFile(".env")
	setting := func(name string) string {
		if line := regexp.MustCompile(`(?m)^` + name + `=["']?([^\s"']+)`).FindSubmatch(dotEnv); line != nil {
			return cmp.Or(os.Getenv(name), string(line[1]))
		}
		return os.Getenv(name)
	}
	return strings.TrimSuffix(cmp.Or(setting("BASE_URL"), "http://localhost:"+cmp.Or(setting("PORT"), "8080")), "/")
}
