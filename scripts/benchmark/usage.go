package main

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"strings"
	"time"
)

const batchSize, batchesInFlight = 1000, 8

// sendUsage sends batches with random ids, and returns when the read models have them too.
func (p *process) sendUsage(batches int, key func(batch, record int) resource) {
	parallel(batches, batchesInFlight, func(batch int) {
		at := time.Now().AddDate(0, 0, -batch%29).UTC().Format(time.RFC3339)
		var body strings.Builder
		for i := range batchSize {
			fmt.Fprintf(&body, `,{"id":"%s","keyId":"%s","model":"claude-sonnet-4-5","at":"%s","usage":{"inputTokens":%d,"outputTokens":211}}`,
				rand.Text(), key(batch, i).ID, at, 1000+i)
		}
		if reply := p.call("POST", "/v1/usage", `{"records":[`+body.String()[1:]+`]}`); bytes.Count(reply, []byte(`"recorded"`)) != batchSize {
			panic(fmt.Sprintf("not every record was recorded: %.300s", reply))
		}
	})
	p.catchUp()
}

// usage also times the two commands that replay what it has recorded.
func (b *bench) usage() {
	const batches = 60
	for _, kind := range []string{"SQLite", "PostgreSQL"} {
		store := b.newStore(kind)
		server := b.serve(store)
		keys := server.newKeys(100)
		var bases []float64
		for _, spread := range []int{1, len(keys)} {
			var rates []float64
			ratio := median(rounds, func() float64 {
				base, began := b.yardstick("/empty", 1), time.Now()
				server.sendUsage(batches, func(batch, record int) resource { return keys[(batch+record%spread)%len(keys)] })
				rate := batches * batchSize / time.Since(began).Seconds()
				rates, bases = append(rates, rate), append(bases, base)
				return rate / base
			})
			fmt.Printf("  %-10s %3d accounts a batch: %6.0f records/s; %.2f x empty\n", kind, spread, middle(rates), ratio)
		}
		server.kill()
		events := float64(2*rounds*batches*batchSize + 3*len(keys))
		for _, name := range []string{"rebuild", "audit verify"} {
			rate := median(rounds, func() float64 {
				took, _ := finish(b.command(b.binary, append(strings.Fields(name), store...)...))
				return events / took.Seconds()
			})
			fmt.Printf("  %-10s %-12s of %.0f events: %6.0f/s; %.2f x empty (%.0f/s)\n", kind, name, events, rate, rate/middle(bases), middle(bases))
		}
	}
}
