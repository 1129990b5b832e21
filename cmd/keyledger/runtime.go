package main

import (
	"os"
	"runtime/debug"
)

// tuneRuntime collects garbage less often while the heap is small, which is when collecting costs the
// most for each request, and more often as it nears the ceiling. GOGC and GOMEMLIMIT override it.
func tuneRuntime() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetGCPercent(400)
		debug.SetMemoryLimit(300 << 20)
	}
}
