package testkit

import (
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// FreePort returns a loopback port that nothing listens on. It is below the ports that the system hands out by itself,
// so that another test's connection does not take it before the caller does.
func FreePort(t testing.TB) (port string) {
	t.Helper()
	Eventually(t, "a port is free", func() bool {
		port = strconv.Itoa(12000 + rand.IntN(20000))
		listener, err := net.Listen("tcp", "127.0.0.1:"+port)
		return err == nil && listener.Close() == nil
	})
	return port
}

// Launch starts a process, waits until it prints ready, and kills it when the test ends.
// The function that it returns gives its output so far.
func Launch(t testing.TB, process *exec.Cmd, ready string) (output func() string) {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "output"))
	Must(t, err)
	defer file.Close()
	process.Stdout, process.Stderr = file, file
	Must(t, process.Start())
	output = func() string {
		text, _ := os.ReadFile(file.Name())
		return string(text)
	}
	t.Cleanup(func() {
		// Both calls fail if it has ended already.
		_ = process.Process.Kill()
		_ = process.Wait()
		if t.Failed() {
			t.Log("the process's output ends:\n" + tail(output(), 3000))
		}
	})
	Eventually(t, "the process prints "+ready, func() bool { return strings.Contains(output(), ready) })
	return output
}

func tail(text string, length int) string { return text[max(len(text)-length, 0):] }
