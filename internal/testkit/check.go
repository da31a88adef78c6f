package testkit

import (
	"os"
	"sync"
	"testing"
	"time"

	"example.com/foyer/internal/testkit/check"
)

// Must ends the test if err is not nil.
func Must(t testing.TB, err error) {
	t.Helper()
	check.Must(t, err)
}

// Equal ends the test unless got and want are deeply equal.
func Equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	check.Equal(t, what, got, want)
}

// True ends the test unless a claim holds. The failure shows found, the value that the claim is about:
//
//	testkit.True(t, "there are at most 2 notes", len(notes) <= 2, notes)
func True(t testing.TB, claim string, holds bool, found any) {
	t.Helper()
	check.True(t, claim, holds, found)
}

// Contains ends the test unless text contains part.
func Contains(t testing.TB, what, text, part string) {
	t.Helper()
	check.Contains(t, what, text, part)
}

// NotContains ends the test if text contains part.
func NotContains(t testing.TB, what, text, part string) {
	t.Helper()
	check.NotContains(t, what, text, part)
}

// Root is the project's folder.
func Root() string { return check.Root() }

// Patience is how long a test waits for anything: 10 seconds, or what TEST_PATIENCE says, for a slow machine.
func Patience() time.Duration {
	if patience, err := time.ParseDuration(os.Getenv("TEST_PATIENCE")); err == nil {
		return patience
	}
	return 10 * time.Second
}

// Eventually waits for something that happens in the background.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience()); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting until " + what)
		}
	}
}

// Receive waits for a value from a channel, or for its closing.
func Receive[T any](t testing.TB, what string, channel <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-channel:
	case <-time.After(Patience()):
		t.Fatal("gave up waiting for " + what)
	}
	return value
}

// Finish waits for a call that might block, and returns its error.
func Finish(t testing.TB, what string, call func() error) error {
	t.Helper()
	result := make(chan error, 1)
	go func() { result <- call() }()
	return Receive(t, what, result)
}

// IsStarter reports whether TEST_STARTER says that this is the starter as it ships, with no product built on it.
// Only then do tests judge what a product replaces: the defaults, the theme, the home page and the dashboard.
func IsStarter() bool { return os.Getenv("TEST_STARTER") != "" }

// Race runs fn n times at once, and waits for all.
func Race(n int, fn func(i int)) {
	var racers sync.WaitGroup
	start := make(chan struct{})
	for i := range n {
		racers.Go(func() {
			<-start
			fn(i)
		})
	}
	close(start)
	racers.Wait()
}
