package mail

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"example.com/foyer/internal/config"
	"example.com/foyer/internal/testkit/check"
)

func TestTLSIsRequiredExceptToLoopback(t *testing.T) {
	t.Parallel()
	plain := relay{}.listen(t)
	connect := func(url string) string { return fmt.Sprint(Check(t.Context(), &config.Config{SMTPURL: url})) }
	check.Equal(t, "loopback", connect(plain), "<nil>")
	for url, want := range map[string]string{
		// On Unix, this address leads to the same server without counting as loopback.
		strings.Replace(plain, "127.0.0.1", "0.0.0.0", 1): "STARTTLS",
		strings.Replace(plain, "smtp:", "smtps:", 1):      "tls:",
		strings.Replace(plain, "://", "://me:p%40ss@", 1): "AUTH",
	} {
		if got := connect(url); !strings.Contains(got, want) && runtime.GOOS != "windows" {
			t.Errorf("%s: got %s, want an error about %s", url, got, want)
		}
	}
}
