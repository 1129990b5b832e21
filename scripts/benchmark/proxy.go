package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"time"

	"keyledger/domain"
)

const openStreams, maxStreamsMiB = 3000, 560

// proxy counts a case only if every reply is in the books after kill -9.
func (b *bench) proxy() {
	provider := b.provider()
	relay := b.provider("-relay-to", provider.address)
	var wanted targets
	for _, c := range []struct {
		store    string
		accounts int
		stream   bool
		least    float64
	}{{"SQLite", 1, false, 0.32}, {"SQLite", 1000, false, 0.29}, {"SQLite", 1000, true, 0.48}, {"PostgreSQL", 1000, false, 0.27}} {
		store, fields := b.newStore(c.store), fmt.Sprintf(`"stream":%t`, c.stream)
		server, keys := b.sell(provider, store, c.accounts)
		answered, _ := server.chat(keys, fields, connections, roundTime) // It warms the server up.
		var rates, bases []float64
		ratio := median(rounds, func() float64 {
			server.catchUp()
			_, base := relay.chat(keys, fields, connections, roundTime)
			replies, rate := server.chat(keys, fields, connections, roundTime)
			answered, rates, bases = answered+replies, append(rates, rate), append(bases, base)
			return rate / base
		})
		server.kill()
		if booked := b.booked(store, keys); booked != must(domain.ParseMoney(callCost)).Times(answered) {
			panic(fmt.Sprintf("%d calls were answered, but $%s is in the books", answered, booked))
		}
		wanted.atLeast(ratio, c.least, fmt.Sprintf("%-10s %4d keys, %-14s: %6.0f/s against a bare reverse proxy's %.0f/s, %.3f times",
			c.store, c.accounts, fields, middle(rates), middle(bases), ratio))
	}
	server, keys := b.sell(provider, b.newStore("SQLite"), 1000)
	defer server.kill()
	// Only so many requests may wait for a key that is not in memory yet.
	parallel(len(keys), connections, func(i int) { server.call("POST", "/v1/verify", `{"key": "`+keys[i].Key+`"}`) })
	replies, _ := server.chat(keys, `"stream":true,"user":"slow"`, openStreams, slowStream*3/2)
	peak := server.peakMiB()
	wanted.atMost(peak, maxStreamsMiB, fmt.Sprintf("%d streams of %s, %d at once: %.0f MiB", replies, slowStream, openStreams, peak))
	wanted.require()
}

func (b *bench) provider(flags ...string) *process {
	address := freeAddress(b.ctx)
	return b.spawn(address, must(os.Executable()), append([]string{"-provider", address}, flags...)...)
}

// sell starts a server whose upstream llm is the provider, and returns a key for each of its prepaid accounts.
func (b *bench) sell(provider *process, store []string, accounts int) (*process, []resource) {
	server := b.serve(store)
	server.call("PUT", "/v1/upstreams/llm", `{"api": "openai", "url": "http://`+provider.address+`", "credential": "sk-bench"}`)
	keys := server.newKeys(accounts)
	parallel(accounts, connections, func(i int) { server.call("POST", "/v1/accounts/"+keys[i].AccountID+"/funds", `{"amount": "1000000"}`) })
	return server, keys
}

func (b *bench) booked(store []string, keys []resource) (total domain.Money) {
	server := b.serve(store)
	defer server.kill()
	server.catchUp()
	for _, key := range keys {
		total = total.Add(must(domain.ParseMoney(decode(server.call("GET", "/v1/accounts/"+key.AccountID, "")).Cost)))
	}
	return total
}

// chat begins calls with the keys in turn for a time, and reads each to its end.
func (p *process) chat(keys []resource, fields string, connections int, span time.Duration) (replies int64, perSecond float64) {
	body := `{"model":"gpt-4o-mini","max_tokens":500,` + fields + `,"messages":[{"role":"user","content":"` + strings.Repeat("word ", 200) + `"}]}`
	requests := make([][]byte, len(keys))
	for i, key := range keys {
		requests[i] = fmt.Appendf(nil, "POST /proxy/llm/chat/completions HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\n"+
			"Content-Type: application/json\r\nContent-Length: %d\r\n\r\n%s", key.Key, len(body), body)
	}
	var sent atomic.Int64
	began := time.Now()
	parallel(connections, connections, func(int) {
		conn := must(new(net.Dialer).DialContext(p.ctx, "tcp", p.address))
		defer conn.Close()
		check(conn.SetDeadline(began.Add(span + time.Minute)))
		for from := bufio.NewReader(conn); time.Since(began) < span; {
			must(conn.Write(requests[int(sent.Add(1))%len(requests)]))
			response, err := http.ReadResponse(from, nil)
			if check(err); response.StatusCode != http.StatusOK {
				panic(fmt.Sprintf("a call was answered %s: %s", response.Status, must(io.ReadAll(response.Body))))
			}
			must(io.Copy(io.Discard, response.Body))
			check(response.Body.Close())
		}
	})
	return sent.Load(), float64(sent.Load()) / time.Since(began).Seconds()
}
