package relay

import (
	"context"
	"crypto/tls"
	"net"
	"sync"
	"sync/atomic"
)

// connection is a socket, with what net/http does not tell of it.
type connection struct {
	net.Conn
	written atomic.Int64

	// turn is a call's from when it gets the connection until it has seen the status. If a reply has no body,
	// net/http gives the connection to the next call before that.
	turn sync.Mutex
	// spent means that a call was not accepted. The upstream may have left its body unread, and would then
	// take that for the start of the next call, which may be another customer's.
	spent bool
}

func dial(ctx context.Context, network, address string) (net.Conn, error) {
	socket, err := (&net.Dialer{Timeout: connectTimeout}).DialContext(ctx, network, address)
	if err != nil {
		return nil, err
	}
	return &connection{Conn: socket}, nil
}

// connectionUnder looks through the upstream's TLS, and an outbound proxy's.
func connectionUnder(wire net.Conn) *connection {
	if secured, ok := wire.(*tls.Conn); ok {
		return connectionUnder(secured.NetConn())
	}
	return wire.(*connection)
}

func (c *connection) Write(p []byte) (int, error) {
	n, err := c.Conn.Write(p)
	c.written.Add(int64(n))
	return n, err
}

// take waits for the last call's status, and makes sure that nothing is written to a spent connection.
func (c *connection) take() {
	c.turn.Lock()
	if c.spent {
		c.hangUp()
	}
}

func (c *connection) release(spent bool) {
	c.spent = spent
	c.turn.Unlock()
}

// hangUp resets the connection. An orderly close would keep its port for a minute, and one key's refused calls could
// then use up every port that leads to the upstream.
func (c *connection) hangUp() {
	_ = c.Conn.(*net.TCPConn).SetLinger(0) // It fails only if the connection is closed already.
	_ = c.Close()
}
