package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"
)

const (
	connections = 64
	rounds      = 3
)

// roundTime is set by a flag.
var roundTime time.Duration

// tally is how a round of load was answered.
type tally struct {
	valid, refused, unavailable int
	perSecond                   float64
	p99                         time.Duration
}

// parallel makes n calls on so many goroutines. A panic in one is raised in the caller, which can clean up.
func parallel(n, workers int, call func(i int)) {
	var next atomic.Int64
	var all sync.WaitGroup
	faults := make(chan string, workers)
	for range workers {
		all.Go(func() {
			defer func() {
				if fault := recover(); fault != nil {
					faults <- fmt.Sprint(fault)
				}
			}()
			for i := int(next.Add(1)); i <= n && len(faults) == 0; i = int(next.Add(1)) {
				call(i - 1)
			}
		})
	}
	if all.Wait(); len(faults) > 0 {
		panic(<-faults)
	}
}

// load sends the keys in turn for one round, each connection waiting for one reply before its next
// request. It speaks HTTP itself, since net/http's client would take more processor than the server.
func (p *process) load(path string, connections int, key func(n int) string) (t tally) {
	var mu sync.Mutex
	var latencies []time.Duration
	var sent atomic.Int64
	began := time.Now()
	parallel(connections, connections, func(int) {
		conn := must(new(net.Dialer).DialContext(p.ctx, "tcp", p.address))
		defer conn.Close()
		check(conn.SetDeadline(began.Add(time.Minute)))
		replies := bufio.NewReader(conn)
		var request, body []byte
		for at := time.Now(); at.Sub(began) < roundTime; at = time.Now() {
			text := `{"credits":1,"key":"` + key(int(sent.Add(1))) + `"}`
			request = fmt.Appendf(request[:0], "POST %s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s", path, token, len(text), text)
			must(conn.Write(request))
			var status string
			status, body = readReply(replies, body)
			mu.Lock()
			t.count(status, body)
			latencies = append(latencies, time.Since(at))
			mu.Unlock()
		}
	})
	slices.Sort(latencies)
	t.perSecond, t.p99 = float64(len(latencies))/time.Since(began).Seconds(), latencies[len(latencies)*99/100]
	return t
}

func (t *tally) count(status string, body []byte) {
	switch {
	case status == "503":
		t.unavailable++
	case bytes.HasPrefix(body, []byte(`{"valid":true`)):
		t.valid++
	default:
		t.refused++
	}
}

func readReply(replies *bufio.Reader, buffer []byte) (status string, body []byte) {
	status, length := string(must(replies.ReadSlice('\n'))[9:12]), 0
	for line := must(replies.ReadSlice('\n')); len(line) > 2; line = must(replies.ReadSlice('\n')) {
		if value, found := bytes.CutPrefix(line, []byte("Content-Length: ")); found {
			length = must(strconv.Atoi(string(bytes.TrimSpace(value))))
		}
	}
	body = slices.Grow(buffer[:0], length)[:length]
	must(io.ReadFull(replies, body))
	return status, body
}

func inTurn(keys []resource) func(int) string {
	return func(n int) string { return keys[n%len(keys)].Key }
}

func (b *bench) yardstick(path string, accounts int) float64 {
	return b.yardsticks.load(path, connections, func(n int) string { return strconv.Itoa(n % accounts) }).perSecond
}
