// Package projections is the read side: the projectors that turn the log into SQL tables, and the
// queries on those tables. A query sees every write that was acknowledged before it began.
package projections

import (
	"context"
	"embed"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

//go:embed migrations/*.sql
var migrations embed.FS

var readModels = []model{
	accountsModel, keysModel, secretsModel, metersModel, holdsModel, creditModel, usageModel,
	ordersModel, merchantsModel, quotasModel, levelsModel, erasuresModel, unpricedModel, fundsModel,
	statementsModel, bearersModel, refusalsModel,
}

// ErrStuck means that a projector has met events that it cannot apply.
var ErrStuck = engine.ErrStuck

// Config is what the read side works with.
type Config struct {
	DB      *sqldb.DB
	Log     eventlog.Log
	Vault   *seal.Vault
	Catalog *catalog.Catalog
	Logger  *slog.Logger
	// Metrics may be nil.
	Metrics prometheus.Registerer
	// StaleFor is how long a replicated log may show an older state than it has shown before. The models
	// are discarded only for a difference that lasts longer, by Clock. Both may be left out.
	StaleFor time.Duration
	Clock    func() time.Time
}

// Models is the read models in one database.
type Models struct {
	engine  *engine.Engine
	log     eventlog.Log
	vault   *seal.Vault
	catalog *catalog.Catalog
}

// Open migrates the read models' tables. They advance while some process runs [Models.Project].
func Open(ctx context.Context, c Config) (*Models, error) {
	config := engine.Config{
		Migrations: migrations, DB: c.DB, Log: c.Log, Vault: c.Vault, Catalog: c.Catalog, Logger: c.Logger, Metrics: c.Metrics,
		StaleFor: c.StaleFor, Clock: c.Clock,
	}
	for _, model := range readModels {
		config.Models = append(config.Models, model.with(c.Vault))
	}
	running, err := engine.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	return &Models{running, c.Log, c.Vault, c.Catalog}, nil
}

// Project keeps the read models up to date until ctx ends.
func (m *Models) Project(ctx context.Context) error { return m.engine.Project(ctx) }

// Ready returns an error if the database cannot be reached, or a projector is stuck.
func (m *Models) Ready(ctx context.Context) error { return m.engine.Ready(ctx) }

// KeepingUp returns an error if queries are failing for want of a projector.
func (m *Models) KeepingUp(ctx context.Context) error { return m.engine.KeepingUp(ctx) }

// Lag returns the age of the oldest event that the read models do not have yet, or zero.
func (m *Models) Lag(ctx context.Context) (time.Duration, error) { return m.engine.Lag(ctx) }

// reader is one query's view of the read models.
type reader struct {
	*sqldb.Tx
	now domain.Moment
}

// read runs a query on one snapshot that holds every write acknowledged before the call.
func (m *Models) read(ctx context.Context, query func(reader) error) error {
	return m.engine.Read(ctx, func(tx *sqldb.Tx, now domain.Moment) error { return query(reader{tx, now}) })
}
