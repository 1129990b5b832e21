package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	floodConnections = 128
	// keptAtLeast is the part of their rate that other callers must keep beside any flood.
	keptAtLeast = 0.5
)

// flood measures verify beside each kind of flood, on a new server whose allowances are all unspent.
func (b *bench) flood() {
	var wanted targets
	for _, kind := range b.picked(floodKinds()) {
		server := b.serve(append(b.newStore("SQLite"), "--trusted-proxies", "127.0.0.1"))
		keys, cookie := server.newKeys(100), ""
		if session := server.newSession(); kind.known {
			cookie = "Cookie: " + session + "\r\n"
		}
		server.withstand(&wanted, kind, cookie, func() float64 {
			round := server.load("/v1/verify", connections, inTurn(keys))
			if round.refused+round.unavailable > 0 {
				panic(fmt.Sprintf("not every valid request was admitted, with the flood of %s: %+v", kind.name, round))
			}
			return round.perSecond
		})
		server.kill()
	}
	wanted.require()
}

// picked returns the kinds that were asked for.
func (b *bench) picked(kinds []floodKind) []floodKind {
	kinds = slices.DeleteFunc(kinds, func(k floodKind) bool { return !strings.Contains(k.name, b.kind) })
	if len(kinds) == 0 {
		panic("no kind of flood has this in its name: " + b.kind)
	}
	return kinds
}

// withstand measures a rate alone, and beside a flood whose requests have the header line credential.
func (p *process) withstand(wanted *targets, kind floodKind, credential string, rate func() float64) {
	rate() // It warms the server up.
	before := rate()
	stop := p.startFlood(kind, credential)
	beside := make([]float64, rounds)
	for i := range beside {
		beside[i] = rate()
	}
	sent := stop()
	// What the flood has left queued could slow the round after it, which must not flatter the ratio.
	alone := max(before, rate())
	kept := middle(beside) / alone
	wanted.atLeast(kept, keptAtLeast, fmt.Sprintf("%-32s %6d sent, %4.0f MiB: %6.0f/s of %6.0f/s, at first %.2f and then %.2f",
		kind.name, sent, p.peakMiB(), middle(beside), alone, beside[0]/alone, kept))
}

// startFlood sends requests as fast as they are answered, until it is stopped. Half of its connections
// have the gateway's own address, and the others a new one for each request.
func (p *process) startFlood(kind floodKind, credential string) (stop func() (sent int64)) {
	ctx, cancel := context.WithCancel(p.ctx)
	var all sync.WaitGroup
	var count atomic.Int64
	for i := range floodConnections {
		next := func() net.Buffers {
			n, headers := count.Add(1), credential
			if i%2 == 1 {
				headers += fmt.Sprintf("X-Forwarded-For: 10.%d.%d.%d\r\n", byte(n>>16), byte(n>>8), byte(n))
			}
			return kind.request(n, headers)
		}
		all.Go(func() {
			for ctx.Err() == nil {
				p.floodUntilClosed(ctx, next, kind.hangsUp)
			}
		})
	}
	return func() int64 {
		cancel()
		if all.Wait(); count.Load() < floodConnections {
			panic("the flood of " + kind.name + " did not reach the server")
		}
		return count.Load()
	}
}

func (p *process) floodUntilClosed(ctx context.Context, next func() net.Buffers, hangUp bool) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", p.address)
	if err != nil {
		return
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	for replies := bufio.NewReader(conn); ; {
		request := next()
		if _, err := request.WriteTo(conn); err != nil || hangUp {
			return
		}
		reply, err := http.ReadResponse(replies, nil)
		if err != nil {
			return
		}
		_, _ = io.Copy(io.Discard, reply.Body)
		if reply.Body.Close() != nil || reply.Close {
			return
		}
	}
}
