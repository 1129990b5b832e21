package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const leastCeiling = 300 << 20

// tuneRuntime collects garbage less often while the heap is small, which is when collecting costs the
// most for each request, and more often as it nears a ceiling. The ceiling stays half as high again as
// what is in use, so that large accounts never keep the collector running. GOGC and GOMEMLIMIT override it.
func tuneRuntime(ctx context.Context) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(400)
	debug.SetMemoryLimit(leastCeiling)
	go func() {
		used := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
		for tick, ceiling := time.Tick(200*time.Millisecond), int64(leastCeiling); ctx.Err() == nil; <-tick {
			metrics.Read(used)
			if next := max(leastCeiling, int64(used[0].Value.Uint64()+used[1].Value.Uint64())*3/2); next != ceiling {
				ceiling = next
				debug.SetMemoryLimit(ceiling)
			}
		}
	}()
}
