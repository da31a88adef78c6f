package commands

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"

	"example.com/foyer/internal/testkit"
)

func TestOnlyASmallHeapIsCollectedLessOften(t *testing.T) {
	for liveBytes, want := range map[uint64]int{0: 300, 2 << 20: 300, 6 << 20: 200, 12 << 20: 100, 1 << 30: 100} {
		testkit.Equal(t, "the percent", gcPercent(liveBytes), want)
	}
}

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
