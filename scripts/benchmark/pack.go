package main

import (
	"bytes"
	"cmp"
	"database/sql"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	_ "modernc.org/sqlite"
)

// The targets of packing.
const maxPackedBytes, maxSlowdown, maxColdMillis = 64, 1.25, 20

const (
	// coldStarts is how often a server is started to be asked about what it does not have in memory.
	coldStarts    = 9
	warmUpBatches = 3
	// quietEvents is just under what brings a snapshot, so that an account with so many is the slowest to load.
	quietEvents = 480
)

type packSize struct{ admissions, events, postgresEvents, accounts int }

// packing is the measurement of packing on one kind of store.
type packing struct {
	*bench
	kind    string
	targets *targets
}

func (b *bench) pack(size packSize) {
	if size.events < 10*batchSize || size.accounts < 2 {
		panic("-events must be 10000 or more, and -accounts 2 or more")
	}
	var wanted targets
	onSQLite, onPostgres := packing{b, "SQLite", &wanted}, packing{b, "PostgreSQL", &wanted}
	if size.admissions > 0 {
		onSQLite.disk(size.admissions)
		onPostgres.disk(size.admissions)
	}
	onSQLite.speed(size.events, size.accounts)
	onPostgres.speed(cmp.Or(size.postgresEvents, size.events/10), size.accounts)
	wanted.require()
}

func (p packing) judge(figure, target float64, format string, args ...any) {
	p.targets.atMost(figure, target, fmt.Sprintf("%-10s %s", p.kind, fmt.Sprintf(format, args...)))
}

func (p packing) run(store []string, command string) (seconds, peak float64) {
	took, peak := finish(p.command(p.binary, append(strings.Fields(command), store...)...))
	return took.Seconds(), peak
}

// disk packs beside the server, and counts all that the admissions have added to the read models too.
func (p packing) disk(admissions int) {
	store := p.newStore(p.kind)
	server := p.serve(store)
	defer server.kill()
	keys := server.newKeys(1000)
	server.catchUp()
	// What is saved on the accounts' first events must not be counted in the admissions' favour.
	p.run(store, "pack --older-than 0s")
	empty, admitted := p.bytesInUse(store), 0
	for admitted < admissions {
		round := server.load("/v1/verify", connections, inTurn(keys))
		if admitted += round.valid; round.valid == 0 {
			panic("nothing was admitted")
		}
	}
	server.catchUp()
	each := func() float64 { return float64(p.bytesInUse(store)-empty) / float64(admitted) }
	unpacked := each()
	p.run(store, "pack --older-than 0s")
	packed := each()
	p.judge(packed, maxPackedBytes, "%d admissions on %d accounts: %.0f bytes each, and packed %.0f", admitted, len(keys), unpacked, packed)
}

// bytesInUse leaves out the room that is free to be used again.
func (p packing) bytesInUse(store []string) (size int64) {
	if p.kind == "PostgreSQL" {
		p.onPostgres(store, "VACUUM FULL")
		return p.number("postgres", store[3], `SELECT pg_database_size(current_database())`)
	}
	for _, file := range []string{"events.db", "views.db"} {
		size += p.number("sqlite", filepath.Join(store[1], file), `SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size`)
	}
	return size
}

func (p packing) number(driver, address, query string) (number int64) {
	db := must(sql.Open(driver, address))
	defer db.Close()
	check(db.QueryRowContext(p.ctx, query).Scan(&number))
	return number
}

func (p packing) onPostgres(store []string, statement string) {
	if p.kind == "PostgreSQL" {
		db := must(sql.Open("postgres", store[3]))
		defer db.Close()
		must(db.ExecContext(p.ctx, statement))
	}
}

func oldRecord(key resource, n int) string {
	return fmt.Sprintf(`{"records":[{"id":"old-%d","keyId":"%s","model":"gpt-5","cost":"0.01"}]}`, n, key.ID)
}

// fill is like [ledger.grow], and also spreads the few events of some quiet accounts over the whole log.
func (p packing) fill(store []string, events, accounts int) (keys, quiet []resource) {
	server := p.serve(store)
	defer server.kill()
	keys, quiet = server.newKeys(accounts), server.newKeys(coldStarts)
	for n := range coldStarts {
		server.call("POST", "/v1/usage", oldRecord(keys[0], n))
	}
	batches := events / batchSize
	every, each := (batches+quietEvents-1)/quietEvents, min(max(quietEvents/batches, 1), 10)
	server.sendUsage(batches, func(batch, record int) resource {
		switch {
		case batch%every == 0 && record < each*coldStarts:
			return quiet[record%coldStarts]
		case batch%10 == 0:
			return keys[0]
		}
		return keys[(batch*batchSize+record)/37%len(keys)]
	})
	return keys, quiet
}

func (p packing) speed(events, accounts int) {
	store, began := p.newStore(p.kind), time.Now()
	keys, quiet := p.fill(store, events, accounts)
	fmt.Printf("  %-10s %d usage records on %d accounts, written in %.0f s\n", p.kind, events, accounts, time.Since(began).Seconds())
	commands, times := []string{"rebuild", "audit verify"}, rounds
	if events >= 1_000_000 { // A run is then long enough to even out its own noise.
		times = 1
	}
	goOver := func() (seconds, peaks []float64) {
		// Otherwise autovacuum would do this in the middle of a timing.
		p.onPostgres(store, "VACUUM ANALYZE")
		for _, command := range commands {
			var highest float64
			seconds = append(seconds, median(times, func() float64 {
				took, peak := p.run(store, command)
				highest = max(highest, peak)
				return took
			}))
			peaks = append(peaks, highest)
		}
		return seconds, peaks
	}
	before, peaksBefore := goOver()
	coldBefore, bytesBefore := p.cold(store, keys, quiet), p.bytesInUse(store)
	took, peak := p.run(store, "pack --older-than 0s")
	fmt.Printf("  %-10s pack: %.1f s, %.0f events/s, %.0f MiB\n", p.kind, took, float64(events)/took, peak)
	after, peaks := goOver()
	for i, command := range commands {
		p.judge(after[i]/before[i], maxSlowdown, "%s: %.1f s in %.0f MiB, and packed %.1f s in %.0f MiB: %.2f times as long",
			command, before[i], peaksBefore[i], after[i], peaks[i], after[i]/before[i])
	}
	for i, millis := range p.cold(store, keys, quiet) {
		p.judge(middle(millis), maxColdMillis, "%s: %.1f ms, and packed at worst %.1f, with a median of %.1f", coldCases[i], middle(coldBefore[i]), slices.Max(millis), middle(millis))
	}
	fmt.Printf("  %-10s the whole ledger: %d MiB, and packed %d MiB\n", p.kind, bytesBefore>>20, p.bytesInUse(store)>>20)
}

var coldCases = [...]string{"loading the busy account", "loading a quiet account", "an old idempotency key"}

// cold times each of [coldCases] on servers that have nothing of the account in memory.
func (p packing) cold(store []string, keys, quiet []resource) (millis [len(coldCases)][]float64) {
	for n := range coldStarts {
		server := p.serve(store)
		timed := func(path, body, expected string) float64 {
			began := time.Now()
			if reply := server.call("POST", path, body); !bytes.Contains(reply, []byte(expected)) {
				panic(fmt.Sprintf("%s: %s", path, reply))
			}
			return time.Since(began).Seconds() * 1000
		}
		verify := func(key resource) float64 { return timed("/v1/verify", `{"key": "`+key.Key+`"}`, `"valid":true`) }
		// It is the account that is to be cold. A new process must also open its connections and get its
		// memory from the system, so another account is served first.
		verify(keys[1])
		server.sendUsage(warmUpBatches, func(int, int) resource { return keys[1] })
		for i, took := range [...]float64{verify(keys[0]), verify(quiet[n]), timed("/v1/usage", oldRecord(keys[0], n), `"status":"duplicate"`)} {
			millis[i] = append(millis[i], took)
		}
		server.kill()
	}
	return millis
}
