package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

// BenchmarkLongImportLine measures the refusal of a file whose second line is huge.
func BenchmarkLongImportLine(b *testing.B) {
	program, database := buildApp(b, testkit.Root()), populate(b, 0)
	for _, megabytes := range []int64{200, 2000} {
		file := filepath.Join(b.TempDir(), "users.csv")
		testkit.Must(b, os.WriteFile(file, []byte("email,name\nada@example.com,"), 0o600))
		testkit.Must(b, os.Truncate(file, megabytes*1e6))
		command := exec.Command(program, "user", "import", file)
		command.Dir, command.Env = filepath.Dir(program), []string{"DATABASE_URL=" + database}
		var output strings.Builder
		command.Stderr = &output
		start := time.Now()
		testkit.Must(b, command.Start())
		peak := watchPeakMB(command.Process.Pid)
		_ = command.Wait() // It is meant to fail.
		testkit.Contains(b, "the refusal", output.String(), "line 2")
		b.ReportMetric(peak, fmt.Sprintf("line-of-%d-MB-peak-MB", megabytes))
		b.ReportMetric(time.Since(start).Seconds(), fmt.Sprintf("line-of-%d-MB-s", megabytes))
	}
}

// watchPeakMB follows a process to its end. The figure that Wait gives would include the memory of this one.
func watchPeakMB(pid int) (kB float64) {
	for ; ; time.Sleep(time.Millisecond) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
		_, line, isAlive := strings.Cut(string(status), "VmHWM:")
		if !isAlive {
			return kB * 1024 / 1e6
		}
		_, _ = fmt.Sscan(line, &kB)
	}
}
