// Package projections is the read side: the projectors that turn the log into SQL tables, and the
// queries on those tables. A query sees every write that was acknowledged before it began.
package projections

import (
	"context"
	"embed"
	"log/slog"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/internal/store/catalog"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

// model is one read model: the projector that writes it, and the tables that only it writes. Its rows
// must come out the same however the log is cut into batches.
type model struct {
	project func(*batch) error
	tables  []string
}

// readModels share one checkpoint, so that a query can join them and an audit can compare them all at
// one position.
var readModels = []model{
	accountsModel, keysModel, secretsModel, metersModel, holdsModel, creditModel, usageModel,
	ordersModel, merchantsModel, quotasModel, levelsModel, erasuresModel,
}

// Config is what the read side works with.
type Config struct {
	DB      *sqldb.DB
	Log     eventlog.Log
	Vault   *seal.Vault
	Catalog *catalog.Catalog
	Logger  *slog.Logger
	// Metrics may be nil.
	Metrics prometheus.Registerer
}

// Models is the read models in one database.
type Models struct {
	db      *sqldb.DB
	log     eventlog.Log
	vault   *seal.Vault
	catalog *catalog.Catalog
	logger  *slog.Logger

	head    *coalesce.Lookup[eventlog.Position]
	reached *coalesce.Lookup[eventlog.Position]
	// wanted tells this process's projector, if it is projecting, that a query is waiting.
	wanted     chan struct{}
	projecting atomic.Bool
}

// Open migrates the read models' tables. They advance while some process runs [Models.Project].
func Open(ctx context.Context, config Config) (*Models, error) {
	if err := config.DB.Migrate(ctx, "model", migrations); err != nil {
		return nil, err
	}
	m := &Models{
		db: config.DB, log: config.Log, vault: config.Vault, catalog: config.Catalog, logger: config.Logger,
		wanted: make(chan struct{}, 1),
	}
	m.head, m.reached = coalesce.New(m.log.Head), coalesce.New(m.trustedPosition)
	m.registerMetrics(config.Metrics)
	return m, nil
}
