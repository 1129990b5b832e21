// Package pricefeed keeps the price list current with nobody watching: it fetches a published list, and gathers
// the models that all nodes refuse for lack of a price.
package pricefeed

import (
	"context"
	"embed"
	"log/slog"
	"sync"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

//go:embed migrations/*.sql
var migrations embed.FS

const (
	system domain.Actor = "system"
	// A job looks for work every tick, and rests for longer after a store has failed it.
	tick, restAfterError = time.Second, 30 * time.Second
	storeTimeout         = 10 * time.Second
	checkAgeEvery        = time.Hour
)

// Config is what a [Service] works with.
type Config struct {
	Source Source
	DB     *sqldb.DB
	// Ledger is nil on a node that only reads.
	Ledger  *commands.Ledger
	Vault   *seal.Vault
	Catalog *catalog.Catalog
	Clock   func() time.Time
	Logger  *slog.Logger
}

// Service shows the refused models on any node, and does the rest on one that calls [Service.Run].
type Service struct {
	config Config
	// These belong to Run.
	notedOff     bool
	ageCheckedAt time.Time
}

// Open migrates the service's tables.
func Open(ctx context.Context, config Config) (*Service, error) {
	// The first look at the prices' age waits, so that a fetch can mend it before anyone is told.
	return &Service{config: config, ageCheckedAt: config.Clock()}, config.DB.Migrate(ctx, "pricefeed", migrations)
}

// Run works until ctx ends. Its jobs run apart, so that a slow source holds up neither of the others.
func (s *Service) Run(ctx context.Context) {
	var jobs sync.WaitGroup
	jobs.Go(func() { s.repeat(ctx, "keep the price list current", s.fetchIfDue) })
	jobs.Go(func() { s.repeat(ctx, "save the models that were refused", s.saveRefused) })
	jobs.Go(func() { s.repeat(ctx, "check the age of the prices", s.checkAge) })
	jobs.Wait()
}

func (s *Service) repeat(ctx context.Context, what string, job func(context.Context) error) {
	for {
		rest := tick
		if err := job(ctx); err != nil && ctx.Err() == nil {
			s.config.Logger.WarnContext(ctx, "could not "+what+", and will try again", "error", err)
			rest = restAfterError
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(rest):
		}
	}
}

func (s *Service) checkAge(ctx context.Context) error {
	now := s.config.Clock()
	if now.Sub(s.ageCheckedAt).Abs() < checkAgeEvery {
		return nil
	}
	s.ageCheckedAt = now
	return s.config.Ledger.FlagStalePrices(ctx, system)
}

func (s *Service) write(ctx context.Context, work func(*sqldb.Tx) error) error {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	return s.config.DB.Write(ctx, work)
}
