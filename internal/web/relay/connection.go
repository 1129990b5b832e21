package relay

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"net"
	"net/http"
	"os"
	"time"
)

const (
	maxHeaderBytes = 64 << 10
	// smallBody is the size up to which a body is written before the reply is looked for.
	smallBody = 16 << 10
	// writeWait is how long a connection whose reply has ended waits for the last of its request to be written.
	writeWait = 50 * time.Millisecond
)

var (
	errLongHeader = errors.New("the reply's headers are too long")
	errLate       = errors.New("the call has run out of time")
)

// connection carries one call at a time, on that call's own goroutine. net/http reads the reply.
// Its Transport would add two goroutines to each open stream, and four hand-overs to each call.
type connection struct {
	// wire is socket, or TLS over it.
	wire   net.Conn
	socket *net.TCPConn
	in     *bufio.Reader
	// room is how much more may be read. It bounds a reply's headers.
	room int64

	pool   *pool
	origin origin
	// host is the origin's Host header.
	host      string
	idleSince time.Time
	// unwatch keeps the end of the pool's life from closing the socket.
	unwatch func() bool
}

func (c *connection) Read(p []byte) (int, error) {
	if c.room <= 0 {
		return 0, errLongHeader
	}
	n, err := c.wire.Read(p[:min(int64(len(p)), c.room)])
	c.room -= int64(n)
	return n, err
}

// close never waits, which closing the TLS would for a peer that has stopped reading.
func (c *connection) close() {
	c.unwatch()
	_ = c.socket.Close()
}

// quiet reports whether the upstream has neither closed the connection nor said anything since its last
// reply. What it has said would be taken for the answer to the next call, which may be another customer's.
func (c *connection) quiet() bool {
	if c.origin.secure {
		// TLS has buffers of its own. With no time to wait, a read gives only what they hold.
		_ = c.socket.SetReadDeadline(time.Unix(1, 0))
		if _, err := c.in.Peek(1); !errors.Is(err, os.ErrDeadlineExceeded) {
			return false
		}
	}
	return c.in.Buffered() == 0 && nothingWaits(c.socket)
}

// exchange sends a request and reads its reply's headers. The connection goes back to the pool once the body
// has been read to its end. It is closed if the body is closed before that, or if ctx ends.
func (c *connection) exchange(ctx context.Context, request *Request, uri string) (*http.Response, error) {
	body := &replyBody{ctx: ctx, from: c, deadline: request.Deadline, unwatch: func() bool { return true }}
	if ctx.Done() != nil {
		body.unwatch = context.AfterFunc(ctx, c.close)
	}
	_ = c.socket.SetDeadline(request.Deadline) // It fails only on a closed socket, as the read then does.
	if len(request.Body) > smallBody {         // An upstream may refuse it without reading it all.
		body.written = make(chan bool, 1)
		go func() { body.written <- c.write(request, uri) }()
	} else {
		body.last = !c.write(request, uri)
	}
	response, err := c.readHeader()
	if err != nil {
		if _ = body.Close(); body.written != nil {
			<-body.written // The wait gives the request's body back to the caller.
		}
		return nil, body.explain(err)
	}
	body.last = body.last || response.Close || response.StatusCode < http.StatusOK
	body.text, response.Body = response.Body, body
	return response, nil
}

// write leaves its error to the read that follows, which may find the upstream's reason for hanging up.
func (c *connection) write(request *Request, uri string) (whole bool) {
	if whole = request.write(c.wire, c.host, uri) == nil; !whole {
		_ = c.socket.CloseWrite() // Or the upstream would wait for the rest.
	}
	return whole
}

func (c *connection) readHeader() (*http.Response, error) {
	for c.room = maxHeaderBytes; ; {
		response, err := http.ReadResponse(c.in, nil)
		if err != nil && c.room <= 0 { // net/http would call the line that was cut malformed.
			return nil, errLongHeader
		}
		if err != nil || response.StatusCode/100 != 1 || response.StatusCode == http.StatusSwitchingProtocols {
			c.room = math.MaxInt64
			return response, err
		}
	}
}

// replyBody has its connection until it ends. It is for one goroutine.
type replyBody struct {
	ctx      context.Context
	deadline time.Time
	text     io.Reader
	from     *connection
	// unwatch keeps the end of ctx from closing the connection, and reports whether it was in time.
	unwatch func() bool
	// written is nil unless the request is written beside the read.
	written chan bool
	// last means that the connection can carry no more calls.
	last  bool
	ended error
}

func (b *replyBody) Read(p []byte) (n int, err error) {
	if b.ended != nil {
		return 0, b.ended
	}
	if n, err = b.text.Read(p); err == nil {
		return n, nil
	}
	if b.unwatch() && errors.Is(err, io.EOF) && !b.last && b.wroteAll() {
		b.from.pool.put(b.from)
	} else {
		b.from.close()
	}
	if b.ended = err; !errors.Is(err, io.EOF) {
		b.ended = b.explain(err)
	}
	return n, b.ended
}

// explain prefers the reason for which a connection was given up to what that did to a read.
func (b *replyBody) explain(err error) error {
	if !time.Now().Before(b.deadline) {
		err = errLate
	}
	return cmp.Or(context.Cause(b.ctx), context.Cause(b.from.pool.life), err)
}

func (b *replyBody) wroteAll() bool {
	if b.written == nil {
		return true
	}
	select {
	case whole := <-b.written:
		return whole
	case <-time.After(writeWait):
		return false
	}
}

func (b *replyBody) Close() error {
	if b.ended == nil {
		b.ended = http.ErrBodyReadAfterClose
		b.unwatch()
		b.from.close()
	}
	return nil
}
