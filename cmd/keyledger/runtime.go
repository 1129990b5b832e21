package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"time"
)

const (
	// growth is how many times what is in use the heap may grow to, between these two ceilings.
	growth                     = 5
	leastCeiling, ampleCeiling = 144 << 20, 300 << 20
	// Memory that has been in use at every look for five seconds is taken to stay.
	lookEvery, looks = 200 * time.Millisecond, 25
)

// tuneRuntime collects garbage less often while the heap is small, which is when collecting costs the
// most for each request, and more often as it nears a ceiling. GOGC and GOMEMLIMIT override it.
func tuneRuntime(ctx context.Context) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(100 * (growth - 1))
	debug.SetMemoryLimit(leastCeiling)
	go func() {
		var recent memoryUse
		used := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
		for tick, ceiling := time.Tick(lookEvery), int64(leastCeiling); ctx.Err() == nil; <-tick {
			metrics.Read(used)
			if next := recent.ceiling(int64(used[0].Value.Uint64() + used[1].Value.Uint64())); next != ceiling {
				ceiling = next
				debug.SetMemoryLimit(ceiling)
			}
		}
	}()
}

// memoryUse has the latest looks, newest first.
type memoryUse [looks]int64

// ceiling takes a look. Memory that may not stay earns half the room to grow. With all of it, each of a
// projector's batches would swell the heap, whose pages would then be given back and faulted in again. The
// ceiling is always half as high again as what is in use, so that large accounts never keep the collector running.
func (m *memoryUse) ceiling(used int64) int64 {
	copy(m[1:], m[:])
	m[0] = used
	return max(leastCeiling, min(max(growth*slices.Min(m[:]), growth*used/2), ampleCeiling), used*3/2)
}
