// Package engine runs read models and knows none of them. It tails the log, hands each batch to every
// projector exactly once, holds a query back until it can be answered, and compares and rebuilds tables.
package engine

import (
	"context"
	"io/fs"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/internal/store/catalog"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

// Model is one read model.
type Model struct {
	// Tables are those that only it writes, and all that its projector reads. The first is its name.
	Tables []string
	// Project applies some whole commands. The rows must not depend on how the log is cut into batches.
	Project func(context.Context, *sqldb.Tx, []Event) error
	// Version is raised when the rows would come out differently, and is 1 for a new model: either then
	// fills itself from the log. Only a model that the first release's events leave as that release did has 0.
	Version int
	// Derive, if set, makes this version's rows from those of the one before, which spares the filling.
	Derive func(context.Context, *sqldb.Tx) error
}

// Config is what an engine works with.
type Config struct {
	Models []Model
	// Migrations make the models' tables, and the engine's own.
	Migrations fs.FS

	DB      *sqldb.DB
	Log     eventlog.Log
	Vault   *seal.Vault
	Catalog *catalog.Catalog
	Logger  *slog.Logger
	// Metrics may be nil.
	Metrics prometheus.Registerer
	// StaleFor is how long the log may show an older state than it has shown before, and Clock measures it.
	StaleFor time.Duration
	Clock    func() time.Time
}

// Engine keeps the read models in one database. They share a checkpoint, so that a query can join them
// and an audit can compare them all at one position.
type Engine struct {
	Config

	head    *coalesce.Lookup[eventlog.Position]
	reached *coalesce.Lookup[eventlog.Position]
	// wanted tells this process's projector, if it is projecting, that a query is waiting.
	wanted     chan struct{}
	projecting atomic.Bool
	// filled is whether every model stood at the checkpoint when this process's projector last looked.
	filled atomic.Bool
}

// Open migrates the tables. They advance while some process runs [Engine.Project].
func Open(ctx context.Context, config Config) (*Engine, error) {
	e := &Engine{Config: config, wanted: make(chan struct{}, 1)}
	if err := e.migrate(ctx); err != nil {
		return nil, err
	}
	e.head, e.reached = coalesce.New(e.Log.Head), coalesce.New(e.trustedPosition)
	e.registerMetrics(config.Metrics)
	return e, nil
}

func (e *Engine) migrate(ctx context.Context) error { return e.DB.Migrate(ctx, "model", e.Migrations) }
