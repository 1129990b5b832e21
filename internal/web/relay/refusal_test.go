package relay

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// An upstream that refuses a call may not have read its body, which it would then take for the start of the next.
func TestAConnectionIsNotUsedAgainAfterARefusal(t *testing.T) {
	for name, c := range map[string]struct{ said, body string }{
		"with a reason": {"HTTP/1.1 429 Slow Down\r\nContent-Length: 4\r\n\r\nbusy", "busy"},
		"with none":     {"HTTP/1.1 401 Unauthorized\r\nContent-Length: 0\r\n\r\n", ""},
		"a redirect":    {"HTTP/1.1 304 Not Modified\r\n\r\n", ""},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			first := r.ask()
			upstream := r.accept().answer(c.said)
			first.gives(c.body)
			r.nextGoesElsewhere(upstream)
		})
	}
}

// net/http offers the connection of a reply with no body to waiting calls before its own caller has seen the status.
func TestNoWaitingCallTakesTheConnectionOfARefusal(t *testing.T) {
	r := newRig(t)
	var followers atomic.Int64
	refuse := func(wire net.Conn) {
		defer wire.Close()
		in := bufio.NewReader(wire)
		for refused := false; ; refused = true {
			request, err := http.ReadRequest(in)
			if err != nil {
				return
			}
			if refused {
				followers.Add(1)
			}
			_, _ = io.Copy(io.Discard, request.Body)
			_, _ = fmt.Fprint(wire, "HTTP/1.1 401 Unauthorized\r\nContent-Length: 0\r\n\r\n")
		}
	}
	go func() {
		for wire, err := r.listener.Accept(); err == nil; wire, err = r.listener.Accept() {
			go refuse(wire)
		}
	}()
	var callers sync.WaitGroup
	for range 16 {
		callers.Go(func() {
			for i := range 50 {
				_, err := r.send(t.Context(), make([]byte, 1+i%2*5000)).text()
				assert.NoError(t, err)
			}
		})
	}
	callers.Wait()
	require.Zero(t, followers.Load())
}

func TestARefusalsConnectionIsResetSoThatItsPortIsFreeAtOnce(t *testing.T) {
	r := newRig(t)
	c := r.ask()
	upstream := r.accept().answer("HTTP/1.1 429 Slow Down\r\nContent-Length: 4\r\n\r\nbusy")
	c.gives("busy")
	_, err := upstream.in.ReadByte()
	require.ErrorIs(t, err, syscall.ECONNRESET)
}
