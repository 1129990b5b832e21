package main

import (
	"cmp"
	"os"
	"runtime/debug"

	"keyledger/commands"
)

// tuneRuntime collects garbage less often while the heap is small, which is when collecting costs the
// most for each request, and more often as it nears the ceiling. GOGC and GOMEMLIMIT override it.
func tuneRuntime(cacheBytes int64) {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(200<<20 + cmp.Or(cacheBytes, commands.DefaultCacheBytes))
	}
}
