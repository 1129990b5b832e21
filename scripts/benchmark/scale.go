package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// ledger is a store that grows between measurements.
type ledger struct {
	*bench
	store  []string
	keys   []resource
	events int
	// peak is the most memory that any server has held on it.
	peak float64
}

// scale compares 100,000 accounts and 5 million events with a tenth of each. On the way it goes over
// 100,000 and a million events of the same accounts, to show what memory depends on.
func (b *bench) scale() {
	l := &ledger{bench: b, store: b.newStore("SQLite")}
	l.grow(10_000, 100_000)
	l.goOver()
	l.grow(10_000, 500_000)
	l.measure()
	l.grow(10_000, 1_000_000)
	l.goOver()
	l.grow(100_000, 5_000_000)
	l.measure()
}

// goOver runs each command that reads the whole log. They collect garbage eagerly here, so that their
// memory is what they need and not what they may use.
func (l *ledger) goOver() {
	fmt.Printf("  %d accounts, %d events:", len(l.keys), l.events)
	backup := fmt.Sprint("backup-", l.events)
	for _, args := range [][]string{{"audit", "verify"}, {"rebuild"}, {"audit", "export"}, {"audit", "checkpoint"}, {"backup", backup}, {"restore", backup}} {
		store := l.store
		if args[0] == "restore" {
			store = l.newStore("SQLite")
		}
		command := l.command(l.binary, append(args, store...)...)
		command.Env = append(slices.Clone(command.Env), "GOGC=50")
		took, peak := finish(command)
		fmt.Printf(" %s %.1f s, %.0f MiB;", strings.Join(args, " "), took.Seconds(), peak)
	}
	fmt.Println()
}

func (l *ledger) stop(server *process) {
	l.peak = max(l.peak, server.peakMiB())
	server.kill()
}

// grow adds usage, a tenth of it to the first account and the rest to all of them in turn.
func (l *ledger) grow(accounts, events int) {
	server := l.serve(l.store)
	defer l.stop(server)
	l.events += 3 * (accounts - len(l.keys))
	l.keys = append(l.keys, server.newKeys(accounts-len(l.keys))...)
	batches := max(events-l.events, 0) / batchSize
	server.sendUsage(batches, func(batch, record int) resource {
		if batch%10 == 0 {
			return l.keys[0]
		}
		return l.keys[(batch*batchSize+record)/37%len(l.keys)]
	})
	l.events += batches * batchSize
}

func (l *ledger) measure() {
	busy := l.keys[0]
	timed := func(server *process, method, path, body string) float64 {
		began := time.Now()
		server.call(method, path, body)
		return time.Since(began).Seconds() * 1000
	}
	var startUps, queries []float64
	cold := median(9, func() float64 {
		server := l.serve(l.store)
		defer l.stop(server)
		first := timed(server, "POST", "/v1/verify", `{"key": "`+busy.Key+`"}`)
		server.catchUp()
		startUps = append(startUps, server.startUp.Seconds()*1000)
		queries = append(queries, timed(server, "GET", "/v1/keys/"+busy.ID+"/usage?from="+time.Now().AddDate(0, 0, -29).Format(time.DateOnly), ""))
		l.events++
		return first
	})
	server := l.serve(l.store)
	active, before := inTurn(l.keys[len(l.keys)-1000:]), l.events
	l.events += server.load("/v1/verify", connections, active).valid
	var rates []float64
	ratio := median(rounds, func() float64 {
		server.catchUp()
		base, round := l.yardstick("/empty", 1), server.load("/v1/verify", connections, active)
		l.events, rates = l.events+round.valid, append(rates, round.perSecond)
		return round.perSecond / base
	})
	server.catchUp()
	l.stop(server)
	perEvent := func(name string) int64 {
		return must(os.Stat(filepath.Join(l.store[1], name))).Size() / int64(l.events)
	}
	fmt.Printf("  %d accounts, %d events: verify %.0f/s (%.2f x empty); start-up %.0f ms; cold account %.1f ms; 30 days' usage %.1f ms; at most %.0f MiB; %d + %d bytes an event\n",
		len(l.keys), before, middle(rates), ratio, middle(startUps), cold, middle(queries), l.peak, perEvent("events.db"), perEvent("views.db"))
}
