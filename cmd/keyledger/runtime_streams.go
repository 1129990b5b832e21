package main

import (
	"runtime"
	"runtime/debug"
	"sync"
	"time"
)

const (
	// A stream through the proxy has four goroutines, so these are about 1,000 streams and 750.
	crowdedFrom, crowdedUntil = 4000, 3000
	crowdedGCPercent          = 25
)

// collectSoonerWhenCrowded gives up lazy collection while thousands of connections are open. Their stacks and
// buffers count as live memory, which the usual setting would let garbage multiply.
var collectSoonerWhenCrowded = sync.OnceFunc(func() {
	go func() {
		crowded, usual := false, 0
		for range time.Tick(200 * time.Millisecond) {
			if count := runtime.NumGoroutine(); !crowded && count > crowdedFrom {
				crowded, usual = true, debug.SetGCPercent(crowdedGCPercent)
			} else if crowded && count < crowdedUntil {
				crowded = false
				debug.SetGCPercent(usual)
			}
		}
	}()
})
