package main

import (
	"os"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// ballast is never touched, so it takes no memory, but the collector counts it. Go's default of 100% suits a large
// heap; on a new server's few megabytes it would collect every hundred or so calls.
var ballast []byte //nolint:unused // It only has to be kept.

// tuneRuntime sets up the garbage collector, except where GOGC or GOMEMLIMIT has.
func tuneRuntime() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		ballast = make([]byte, 32<<20)
	}
	_, _ = memlimit.Set() // It fails where there are no control groups, and so no limit to keep within.
}
