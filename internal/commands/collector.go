package commands

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// collectLessOften relaxes the garbage collector while the heap is small, unless GOGC is set. With Go's default, a
// heap of a few megabytes is collected every few dozen pages. From 12 MB on, the default applies again.
func collectLessOften() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// Nothing refers to this object, so its cleanup follows the next collection.
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		debug.SetGCPercent(gcPercent(live[0].Value.Uint64()))
		collectLessOften()
	}, struct{}{})
}

func gcPercent(liveBytes uint64) int {
	const headroom, usual, highest = 12 << 20, 100, 300
	percent := 100 * headroom / max(liveBytes, 1)
	return int(min(max(percent, usual), highest))
}
