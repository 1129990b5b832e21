// Command benchmark measures the real binary over loopback, beside two yardsticks. Run it through
// scripts/bench. It stops at the first thing that goes wrong, since a figure would then mean nothing.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"time"
)

// bench is what the measurements share.
type bench struct {
	ctx                      context.Context
	folder, binary, postgres string
	yardsticks               *process
	started                  []*process
	// kind picks the kinds of flood.
	kind string
}

func main() {
	postgres := flag.String("postgres", "", "URL of a throwaway PostgreSQL server")
	yardsticks := flag.String("yardsticks", "", "serve the yardsticks on this address, and measure nothing")
	provider := flag.String("provider", "", "serve a provider on this address, and measure nothing")
	relayTo := flag.String("relay-to", "", "with -provider, serve a bare reverse proxy to this address instead")
	kind := flag.String("kind", "", "for flood and proxy-flood, only the kinds whose names have this text")
	flag.DurationVar(&roundTime, "round", 3*time.Second, "the length of a round of load")
	var size packSize
	flag.IntVar(&size.admissions, "admissions", 100_000, "for pack, the admissions whose bytes are counted, or 0 to leave that out")
	flag.IntVar(&size.events, "events", 5_000_000, "for pack, the events in the log on SQLite")
	flag.IntVar(&size.postgresEvents, "postgres-events", 0, "for pack, the events in the log on PostgreSQL (default: a tenth of -events)")
	flag.IntVar(&size.accounts, "accounts", 10_000, "for pack, the accounts that share most of those events")
	flag.Parse()
	if *provider != "" {
		serveProvider(*provider, *relayTo)
		return
	}
	if *yardsticks != "" {
		serveYardsticks(*yardsticks, *postgres)
		return
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b := &bench{ctx: ctx, folder: must(os.MkdirTemp("", "keyledger-bench-")), postgres: *postgres, kind: *kind}
	defer b.cleanUp()
	b.binary = filepath.Join(b.folder, "keyledger")
	build := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "./cmd/keyledger")
	build.Stderr = os.Stderr
	check(build.Run())
	address := freeAddress(ctx)
	b.yardsticks = b.spawn(address, must(os.Executable()), "-yardsticks", address, "-postgres", b.newDatabase())

	names := flag.Args()
	if len(names) == 0 {
		names = []string{"verify", "usage", "overload"}
	}
	fmt.Printf("%d cores, %s, %d connections, medians of %d rounds of %s\n", runtime.NumCPU(), runtime.Version(), connections, rounds, roundTime)
	for _, name := range names {
		measure, known := map[string]func(){
			"verify": b.verify, "usage": b.usage, "overload": b.overload, "flood": b.flood, "scale": b.scale, "proxy": b.proxy,
			"proxy-flood": b.proxyFlood, "pack": func() { b.pack(size) },
		}[name]
		if !known {
			panic("there is no measurement called " + name + "; there are verify, usage, overload, flood, scale, proxy, proxy-flood and pack, and flags go before them")
		}
		fmt.Printf("\n%s\n", name)
		measure()
	}
}

func (b *bench) cleanUp() {
	for _, p := range b.started {
		p.kill()
	}
	check(os.RemoveAll(b.folder))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// median returns the middle one of n measurements.
func median(n int, measure func() float64) float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = measure()
	}
	return middle(values)
}

func middle(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
