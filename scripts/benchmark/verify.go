package main

import (
	"crypto/rand"
	"fmt"
	"sync/atomic"
)

// verify counts a case only if every reply was an admission that is still there after kill -9.
func (b *bench) verify() {
	for _, c := range []struct {
		store, yardstick string
		accounts         int
	}{{"SQLite", "empty", 1}, {"SQLite", "empty", 1000}, {"PostgreSQL", "rowlock", 1}, {"PostgreSQL", "rowlock", 1000}} {
		store := b.newStore(c.store)
		server := b.serve(store)
		keys := server.newKeys(c.accounts)
		admitted := server.load("/v1/verify", connections, inTurn(keys)).valid // It warms the server up.
		var rates, bases, p99s, lags []float64
		ratio := median(rounds, func() float64 {
			server.catchUp()
			base, round := b.yardstick("/"+c.yardstick, c.accounts), server.load("/v1/verify", connections, inTurn(keys))
			if round.refused+round.unavailable > 0 {
				panic(fmt.Sprintf("not every request was admitted: %+v", round))
			}
			admitted, rates, bases = admitted+round.valid, append(rates, round.perSecond), append(bases, base)
			p99s, lags = append(p99s, round.p99.Seconds()*1000), append(lags, server.catchUp().Seconds()*1000)
			return round.perSecond / base
		})
		server.kill()
		if spent := b.spent(store, keys); spent != int64(admitted) {
			panic(fmt.Sprintf("%d requests were admitted, but %d credits were spent", admitted, spent))
		}
		fmt.Printf("  %-10s %4d accounts: %6.0f/s, p99 %3.0f ms, next read %3.0f ms; %5.2f x %s (%.0f/s)\n",
			c.store, c.accounts, middle(rates), middle(p99s), middle(lags), ratio, c.yardstick, middle(bases))
	}
}

func (b *bench) spent(store []string, keys []resource) int64 {
	server := b.serve(store)
	defer server.kill()
	var spent atomic.Int64
	parallel(len(keys), 8, func(i int) {
		spent.Add(startingCredit - decode(server.call("GET", "/v1/accounts/"+keys[i].AccountID, "")).Credit)
	})
	return spent.Load()
}

// overload floods the server with unknown keys beside valid ones, and then one key past its queue.
func (b *bench) overload() {
	server := b.serve(b.newStore("SQLite"))
	defer server.kill()
	keys := server.newKeys(1000)
	alone := median(rounds, func() float64 { return server.load("/v1/verify", connections, inTurn(keys)).perSecond })
	fmt.Printf("  valid keys alone: %.0f/s, %.0f MiB\n", alone, server.peakMiB())
	var both [2]tally
	unknown := 0
	for round := 1; round <= 10; round++ {
		parallel(2, 2, func(i int) {
			both[i] = server.load("/v1/verify", connections, [2]func(int) string{inTurn(keys), func(int) string { return "kl_" + rand.Text() }}[i])
		})
		if unknown += both[1].refused; round%5 == 0 {
			fmt.Printf("  beside %.0f unknown keys/s (%d so far): %.0f valid/s, %d not admitted, %.0f MiB\n",
				both[1].perSecond, unknown, both[0].perSecond, both[0].refused+both[0].unavailable, server.peakMiB())
		}
	}
	flood := server.load("/v1/verify", 3000, inTurn(keys[:1]))
	fmt.Printf("  3,000 connections on one key: %d admitted, %d answered 503, p99 %d ms, %.0f MiB\n", flood.valid, flood.unavailable, flood.p99.Milliseconds(), server.peakMiB())
}
