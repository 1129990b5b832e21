package commands

import (
	"context"
	"errors"
	"time"

	"keyledger/domain"
	"keyledger/domain/upstream"
)

// SetUpstream creates or replaces an upstream. With no credential it keeps the one that it has, and
// otherwise that one is destroyed.
func (l *Ledger) SetUpstream(ctx context.Context, by domain.Actor, target upstream.Upstream, credential *string) (set upstream.Upstream, err error) {
	target.CredentialID, target.Hint = "", ""
	if credential != nil {
		target.CredentialID = domain.NewCredentialID(entropy())
		if target.Hint, err = upstream.CheckCredential(*credential); err != nil {
			return set, err
		}
		if _, err := (upstream.Upstreams{}).Set(target); err != nil { // Bad input stores nothing.
			return set, err
		}
		if err := l.vault.StoreCredential(ctx, target.CredentialID, *credential); err != nil {
			return set, err
		}
	}
	err = l.changeUpstreams(ctx, by, func(upstreams upstream.Upstreams) ([]domain.Event, error) {
		event, err := upstreams.Set(target)
		if err != nil {
			return nil, err
		}
		set = event.Upstream
		return []domain.Event{event}, nil
	})
	// After a store's failure the event may have landed, and would need its credential.
	if credential != nil && domain.KindOf(err) != domain.Failed {
		err = errors.Join(err, l.vault.DestroyCredential(ctx, target.CredentialID))
	}
	return set, err
}

// DeleteUpstream ends an upstream, and destroys its credential. Calls in flight run on.
func (l *Ledger) DeleteUpstream(ctx context.Context, by domain.Actor, id string) error {
	return l.changeUpstreams(ctx, by, func(upstreams upstream.Upstreams) ([]domain.Event, error) { return upstreams.Delete(id) })
}

func (l *Ledger) changeUpstreams(ctx context.Context, by domain.Actor, decide func(upstream.Upstreams) ([]domain.Event, error)) error {
	var retired int
	err := l.catalog.Upstreams.Update(ctx, by, func(upstreams upstream.Upstreams, _ time.Time) ([]domain.Event, error) {
		retired = len(upstreams.Retired())
		return decide(upstreams)
	})
	if err == nil {
		_, err = l.DestroyRetiredCredentials(ctx, retired)
	}
	return err
}

// DestroyRetiredCredentials destroys the credentials that have been replaced or deleted. gone is how many of them,
// oldest first, are known to be destroyed already, and the new count is returned. A node calls it now and then, to
// finish what a crash has interrupted.
func (l *Ledger) DestroyRetiredCredentials(ctx context.Context, gone int) (int, error) {
	upstreams, err := l.catalog.Upstreams.Current(ctx)
	for retired := upstreams.Retired(); err == nil && gone < len(retired); {
		if err = l.vault.DestroyCredential(ctx, retired[gone]); err == nil {
			gone++
		}
	}
	return gone, err
}
