package node

import (
	"cmp"
	"fmt"
	"strings"

	"keyledger/internal/store/sqldb"
)

const (
	// defaultConnections is the size of PgBouncer's default pool.
	defaultConnections = 20
	minConnections     = 10
)

// pools shares a process's connections out, so that no kind of work can take another's.
type pools struct {
	views, log sqldb.Pool
	// pages is how many pages of the log queries may read at once.
	pages int
}

func (s Storage) pools() (p pools, err error) {
	left := cmp.Or(s.DBConnections, defaultConnections)
	if left < minConnections {
		return p, fmt.Errorf("--db-connections must be %d or more", minConnections)
	}
	left-- // The projector keeps one for PostgreSQL's LISTEN.
	p.pages = 4
	if strings.HasPrefix(cmp.Or(s.Log, s.DB), "postgres") {
		// One committer makes every append, and an erasure may run beside it.
		p.log = sqldb.Pool{Reads: left / 3, Writes: 2}
		p.pages = p.log.Reads / 2
		left -= p.log.Reads + p.log.Writes
	}
	p.views.Writes = max(left/4, 2) // The projector may hold one for a long time.
	p.views.Reads = left - p.views.Writes
	p.views.Lookups = max(p.views.Reads/4, 1)
	return p, nil
}
