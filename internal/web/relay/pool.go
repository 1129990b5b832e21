package relay

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/url"
	"slices"
	"sync"
	"time"

	"golang.org/x/net/http/httpguts"
)

const (
	connectTimeout = 10 * time.Second
	// idleTimeout is shorter than providers', so that no call is sent on a connection as it closes.
	idleTimeout = 30 * time.Second
	maxIdle     = 1024
)

// origin is what calls must have in common to share a connection.
type origin struct {
	host   string
	secure bool
}

// pool keeps idle connections.
type pool struct {
	// life closes every connection when it ends, idle or not.
	life context.Context
	// roots are the system's if nil.
	roots *x509.CertPool

	mu sync.Mutex
	// idle has each origin's oldest first.
	idle map[origin][]*connection
	// sweeper is set while any are idle.
	sweeper *time.Timer
}

// get returns a connection that is the caller's alone.
func (p *pool) get(ctx context.Context, target *url.URL, deadline time.Time) (*connection, error) {
	to := origin{target.Host, target.Scheme != "http"}
	for c := p.take(to); c != nil; c = p.take(to) {
		if time.Since(c.idleSince) < idleTimeout && c.quiet() {
			return c, nil
		}
		c.close()
	}
	ctx, cancel := context.WithTimeout(ctx, min(connectTimeout, time.Until(deadline)))
	defer cancel()
	defer context.AfterFunc(p.life, cancel)()
	return p.dial(ctx, to, target)
}

func (p *pool) take(to origin) *connection {
	p.mu.Lock()
	defer p.mu.Unlock()
	idle := p.idle[to]
	if len(idle) == 0 {
		return nil
	}
	latest := idle[len(idle)-1]
	p.idle[to] = slices.Delete(idle, len(idle)-1, len(idle))
	return latest
}

func (p *pool) dial(ctx context.Context, to origin, target *url.URL) (*connection, error) {
	host, err := hostHeader(target)
	if err != nil {
		return nil, err
	}
	port := "80"
	if to.secure {
		port = "443"
	}
	address, err := httpguts.PunycodeHostPort(net.JoinHostPort(target.Hostname(), cmp.Or(target.Port(), port)))
	if err != nil {
		return nil, err
	}
	wire, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	c := &connection{wire: wire, socket: wire.(*net.TCPConn), pool: p, origin: to, host: host}
	c.unwatch = context.AfterFunc(p.life, func() { _ = wire.Close() })
	if c.in = bufio.NewReader(c); !to.secure {
		return c, nil
	}
	name, _, _ := net.SplitHostPort(address)
	secured := tls.Client(wire, &tls.Config{ServerName: name, RootCAs: p.roots})
	if err := secured.HandshakeContext(ctx); err != nil {
		c.close()
		return nil, err
	}
	c.wire = secured
	return c, nil
}

func (p *pool) put(c *connection) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.idle[c.origin]) >= maxIdle {
		c.close()
		return
	}
	if p.idle == nil {
		p.idle = map[origin][]*connection{}
	}
	c.idleSince, p.idle[c.origin] = time.Now(), append(p.idle[c.origin], c)
	if p.sweeper == nil {
		p.sweeper = time.AfterFunc(idleTimeout, func() { p.closeIdle(idleTimeout) })
	}
}

// closeIdle closes the connections that have been idle for so long.
func (p *pool) closeIdle(least time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for to, idle := range p.idle {
		old := 0
		for ; old < len(idle) && time.Since(idle[old].idleSince) >= least; old++ {
			idle[old].close()
		}
		if p.idle[to] = slices.Delete(idle, 0, old); old == len(idle) {
			delete(p.idle, to)
		}
	}
	if len(p.idle) > 0 {
		p.sweeper.Reset(idleTimeout)
	} else if p.sweeper != nil {
		p.sweeper.Stop()
		p.sweeper = nil
	}
}
