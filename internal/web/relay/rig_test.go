package relay

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// rig is a client, and an upstream whose every byte the test writes.
type rig struct {
	*testing.T
	client   *Client
	listener net.Listener
	// stop ends the client's life.
	stop context.CancelCauseFunc
}

func newRig(t *testing.T) *rig {
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	require.NoError(t, err)
	life, stop := context.WithCancelCause(t.Context())
	r := &rig{t, NewClient(life), listener, stop}
	t.Cleanup(func() {
		r.client.Close()
		_ = listener.Close()
	})
	return r
}

type outcome struct {
	response *http.Response
	err      error
}

// call is one that is under way.
type call struct {
	*testing.T
	ended chan outcome
}

func request(method, target string, body []byte) Request {
	return Request{Method: method, URL: target, Header: http.Header{}, Body: body, Deadline: time.Now().Add(time.Hour)}
}

func (r *rig) send(ctx context.Context, body []byte) call {
	return r.start(ctx, request(http.MethodPost, "http://"+r.listener.Addr().String(), body))
}

func (r *rig) start(ctx context.Context, request Request) call {
	c := call{r.T, make(chan outcome, 1)}
	go func() {
		response, err := r.client.Send(ctx, request) //nolint:bodyclose // Whoever takes the outcome does.
		c.ended <- outcome{response, err}
	}()
	return c
}

func (r *rig) ask() call { return r.send(r.Context(), []byte("question")) }

func (c call) body() io.ReadCloser {
	o := <-c.ended
	require.NoError(c, o.err)
	return o.response.Body
}

func (c call) text() (string, error) {
	o := <-c.ended
	if o.err != nil {
		return "", o.err
	}
	defer o.response.Body.Close()
	text, err := io.ReadAll(o.response.Body)
	return string(text), err
}

func (c call) gives(want string) {
	text, err := c.text()
	require.NoError(c, err)
	require.Equal(c, want, text)
}

// peer is the upstream's end of a connection.
type peer struct {
	*testing.T
	wire net.Conn
	in   *bufio.Reader
}

func (r *rig) accept() peer {
	wire, err := r.listener.Accept()
	require.NoError(r, err)
	r.Cleanup(func() { _ = wire.Close() })
	return peer{r.T, wire, bufio.NewReader(wire)}
}

// hear reads one whole request, and returns its body.
func (p peer) hear() []byte {
	request, err := http.ReadRequest(p.in)
	require.NoError(p, err)
	body, err := io.ReadAll(request.Body)
	require.NoError(p, err)
	return body
}

func (p peer) say(text string) {
	_, err := io.WriteString(p.wire, text)
	require.NoError(p, err)
}

func (p peer) answer(text string) peer {
	p.hear()
	p.say(text)
	return p
}

// isHungUpOn waits for the client to close the connection, and fails if another request comes first.
func (p peer) isHungUpOn() {
	_, err := p.in.ReadByte()
	require.Error(p, err)
}

func reply(body string) string {
	return fmt.Sprintf("HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%s", len(body), body)
}

// nextGoesElsewhere shows that the next call has a new connection, and its own answer.
func (r *rig) nextGoesElsewhere(old peer) {
	next := r.ask()
	old.isHungUpOn()
	r.accept().answer(reply("its own"))
	next.gives("its own")
}
