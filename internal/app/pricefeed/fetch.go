package pricefeed

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/store/sqldb"
)

var errFetchingOff = &domain.Error{
	Kind: domain.Conflict, Code: "FETCHING_OFF",
	Problem: "no price list is fetched: --prices-url is off, or is not given and no upstream is on another machine",
}

// lastFetch is a row of price_fetches. With no row it is zero, and long ago.
type lastFetch struct {
	BeganAt int64 `db:"began_at"`
	Done    bool
	Wanted  bool
}

func (f lastFetch) due(now time.Time) bool {
	since := now.Sub(time.UnixMicro(f.BeganAt)).Abs() // One that a wrong clock dated far ahead holds nothing up.
	return since >= price.FetchEvery || (since >= price.FetchAtMostEvery && (f.Wanted || !f.Done))
}

func (s *Service) fetchIfDue(ctx context.Context) error {
	on, err := s.fetches(ctx)
	if err != nil {
		return err
	}
	if !on {
		return s.noteOff(ctx)
	}
	s.notedOff = false
	if mine, err := s.claim(ctx); err != nil || !mine {
		return err
	}
	_, err = s.fetch(ctx, system)
	return err
}

// Fetch fetches the list now, whether or not that is due. It returns why the source gave none, if it did not.
func (s *Service) Fetch(ctx context.Context, by domain.Actor) (failure string, err error) {
	on, err := s.fetches(ctx)
	if err != nil {
		return "", err
	}
	if !on {
		return "", errFetchingOff
	}
	return s.fetch(ctx, by)
}

func (s *Service) fetches(ctx context.Context) (bool, error) {
	if source := s.config.Source; source.URL == nil || !source.OnlyWithProviders {
		return source.URL != nil, nil
	}
	upstreams, err := s.config.Catalog.Upstreams.Current(ctx)
	return err == nil && upstreams.AnyRemote(), err
}

// noteOff does so only once, so that it does not fight a node that has another setting.
func (s *Service) noteOff(ctx context.Context) error {
	if s.notedOff {
		return nil
	}
	err := s.config.Ledger.NoteFetchingOff(ctx, system)
	s.notedOff = err == nil
	return err
}

// sourceID differs for a URL that has been mended, which is therefore fetched at once.
func (s *Service) sourceID() string {
	return s.config.Vault.Digest("price source", s.config.Source.URL.String())
}

// claim reports whether a fetch is due, and this node is the one to make it.
func (s *Service) claim(ctx context.Context) (mine bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, storeTimeout)
	defer cancel()
	var last lastFetch
	err = s.config.DB.Query(ctx, func(tx *sqldb.Tx) error {
		_, err := tx.Get(&last, `SELECT began_at, done, wanted FROM price_fetches WHERE source = ?`, s.sourceID())
		return err
	})
	if err != nil || !last.due(s.config.Clock()) {
		return false, err
	}
	now, err := s.config.Catalog.Now(ctx) // A node whose clock is wrong could record nothing that it fetched.
	if err != nil {
		return false, err
	}
	err = s.write(ctx, func(tx *sqldb.Tx) error {
		taken, err := tx.Changed(`INSERT INTO price_fetches VALUES (?, ?, 0, 0) ON CONFLICT (source) DO UPDATE
			SET began_at = excluded.began_at, done = 0, wanted = 0 WHERE price_fetches.began_at = ?`,
			s.sourceID(), now.Time.UnixMicro(), last.BeganAt)
		mine = taken == 1
		return err
	})
	return mine, err
}

func (s *Service) fetch(ctx context.Context, by domain.Actor) (failure string, err error) {
	source := s.config.Source
	entries, err := source.download(ctx)
	if err != nil {
		return s.noteFailure(ctx, by, err)
	}
	err = s.config.Ledger.TakeFetchedPrices(ctx, by, source.name(), entries)
	if domain.KindOf(err) == domain.Invalid {
		return s.noteFailure(ctx, by, err)
	} else if err != nil {
		return "", err
	}
	s.config.Logger.InfoContext(ctx, "fetched the price list", "source", source.name(), "models", len(entries))
	return "", s.markDone(ctx, 1)
}

func (s *Service) noteFailure(ctx context.Context, by domain.Actor, failure error) (string, error) {
	if ctx.Err() != nil { // That is no fault of the source's.
		return "", ctx.Err()
	}
	source, cause := s.config.Source.name(), s.config.Source.explain(failure)
	s.config.Logger.WarnContext(ctx, "could not fetch the price list", "source", source, "error", cause)
	if err := s.config.Ledger.NoteFailedFetch(ctx, by, source, cause); err != nil {
		return "", err
	}
	return cause, s.markDone(ctx, 0)
}

func (s *Service) markDone(ctx context.Context, done int) error {
	return s.write(ctx, func(tx *sqldb.Tx) error {
		return tx.Exec(`UPDATE price_fetches SET done = ? WHERE source = ?`, done, s.sourceID())
	})
}
