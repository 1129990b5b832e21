package sqldb

import (
	"bufio"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"os"
	"sync/atomic"
	"time"

	"github.com/lib/pq"
)

// postgresConnector makes connections that give up on a silent server, which no context can make lib/pq do.
type postgresConnector struct {
	config   pq.Config
	patience Patience
	// setup is each connection's first statement.
	setup string
}

func (postgresConnector) Driver() driver.Driver { return &pq.Driver{} }

func (p postgresConnector) Connect(ctx context.Context) (driver.Conn, error) {
	connector, err := pq.NewConnectorConfig(p.config)
	if err != nil {
		return nil, err
	}
	dialer := &dialer{silence: Serving.silence()}
	connector.Dialer(dialer)
	conn, err := connector.Connect(ctx)
	if err != nil {
		return nil, explain(err)
	}
	// A pooler lets everyone in, and keeps the first statement waiting until it has a session to give.
	if _, err := conn.(driver.ExecerContext).ExecContext(context.WithoutCancel(ctx), p.setup, nil); err != nil {
		if _ = conn.Close(); dialer.timedOut.Load() {
			return nil, fmt.Errorf("the server let a connection in and then kept it waiting, as a pooler does when %w", errPoolFull)
		}
		return nil, explain(err)
	}
	dialer.silence = p.patience.silence()
	return conn, nil
}

// dialer dials for one connection, and says how long that waits.
type dialer struct {
	silence  time.Duration
	timedOut atomic.Bool
}

func (d *dialer) Dial(network, address string) (net.Conn, error) {
	return d.DialTimeout(network, address, time.Duration(Serving))
}

func (d *dialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).Dial(network, address)
	if err != nil {
		return nil, err
	}
	impatient := &impatientConn{conn, d}
	return buffered{impatient, bufio.NewReaderSize(impatient, 64<<10)}, nil
}

// buffered reads far more at a time than lib/pq's 4 KiB, which makes a page of the log hundreds of system calls.
type buffered struct {
	net.Conn
	reader *bufio.Reader
}

func (b buffered) Read(p []byte) (int, error) { return b.reader.Read(p) }

type impatientConn struct {
	net.Conn
	*dialer
}

func (c *impatientConn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(c.silence)) // It fails only when closed, as Read then does.
	return c.giveUp(c.Conn.Read(p))
}

func (c *impatientConn) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(c.silence))
	return c.giveUp(c.Conn.Write(p))
}

// giveUp closes the connection on an error, so that cleaning up does not wait all over again.
func (c *impatientConn) giveUp(n int, err error) (int, error) {
	if err != nil {
		c.timedOut.CompareAndSwap(false, errors.Is(err, os.ErrDeadlineExceeded))
		_ = c.Close()
	}
	return n, err
}
