package commands

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestALargeHeapIsCollectedAsUsual(t *testing.T) {
	t.Setenv("GOGC", "")
	collectLessOften()
	debug.SetGCPercent(300)
	large := make([]byte, 16<<20)
	testkit.Eventually(t, "the percent is 100", func() bool {
		runtime.GC()
		percent := []metrics.Sample{{Name: "/gc/gogc:percent"}}
		metrics.Read(percent)
		return percent[0].Value.Uint64() == 100
	})
	runtime.KeepAlive(large)
}
