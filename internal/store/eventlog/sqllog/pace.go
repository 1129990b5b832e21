package sqllog

import (
	"context"
	"time"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/sqldb"
)

const maxRest = time.Second

// pace keeps a packer out of the way of requests.
type pace struct {
	// restPerWork is how many times as long it rests as it has worked.
	restPerWork int64
	owed        time.Duration
	since       time.Time
}

func paceOf(packing eventlog.Packing, db *sqldb.DB) pace {
	switch {
	case packing.Unattended:
		return pace{restPerWork: 4}
	case db.Postgres():
		return pace{}
	}
	// A process that waits for SQLite's lock only tries again now and then, and so would seldom find it
	// free between two transactions.
	return pace{restPerWork: 1}
}

func (p *pace) worked(began time.Time) {
	left := max(p.owed-began.Sub(p.since), 0)
	p.owed, p.since = min(left+time.Since(began)*time.Duration(p.restPerWork), maxRest), time.Now()
}

// rest counts the time since the last work as rest.
func (p *pace) rest(ctx context.Context) error {
	select {
	case <-ctx.Done():
	case <-time.After(p.owed - time.Since(p.since)):
	}
	return ctx.Err()
}
