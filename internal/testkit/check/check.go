// Package check holds the test kit's assertions. Apps reach it through the helpers of the same names in testkit.
// A package whose tests start no app imports it directly, so that its test binary does not link the whole app.
package check

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// Must ends the test if err is not nil.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Equal ends the test unless got and want are deeply equal.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s: got %+v, want %+v", what, got, want)
	}
}

// True ends the test unless a claim holds. The failure shows found, the value that the claim is about.
func True(t testing.TB, claim string, holds bool, found any) {
	t.Helper()
	if !holds {
		t.Fatalf("not true: %s; found %+v", claim, found)
	}
}

// Contains ends the test unless text contains part.
func Contains(t testing.TB, what, text, part string) {
	t.Helper()
	if !strings.Contains(text, part) {
		t.Fatalf("%s: %q is missing from:\n%s", what, part, text)
	}
}

// NotContains ends the test if text contains part.
func NotContains(t testing.TB, what, text, part string) {
	t.Helper()
	if strings.Contains(text, part) {
		t.Fatalf("%s: %q should not be in:\n%s", what, part, text)
	}
}

// startDir is read before any test can change the working directory.
var startDir, _ = os.Getwd()

// Root is the project's folder: the nearest one with a go.mod, from the package under test upwards.
func Root() string {
	for dir := startDir; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
	}
	panic("tests must run inside the project, and there is no go.mod in or above " + startDir)
}
