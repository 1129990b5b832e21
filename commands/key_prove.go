package commands

import (
	"context"
	"sync/atomic"
	"time"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/signature"
	"keyledger/internal/store/coalesce"
	"keyledger/internal/store/memo"
)

// A lane is a line in an account's queue. A key's own lane is for callers who have proved that they hold the key. An
// access key is public, and an old bearer key may have leaked, so callers with only one of those wait in these.
const (
	unprovenLane = "unproven"
	retiredLane  = "retired"
	// secretsLife is how long signing secrets stay in memory, which is as long as a data key does.
	secretsLife = time.Minute
)

// proofs are caches that only choose a caller's lane. They may be stale, so the account still decides whom to admit.
type proofs struct {
	pairs memo.Cache[string, *pair]
	// retired has the digests of bearer keys that were found to work no more.
	retired memo.Cache[string, struct{}]
}

func newProofs() *proofs {
	return &proofs{
		pairs:   memo.New[string, *pair](maxKnownKeys, secretsLife),
		retired: memo.New[string, struct{}](maxKnownKeys, 0),
	}
}

// pair is an access key that is in use. All who ask for its secrets share one place in the account's queue.
type pair struct {
	current *coalesce.Lookup[*signing]
	last    atomic.Pointer[signing]
}

// signing is an access key's holder and secrets, as they stood at one time.
type signing struct {
	account.Signer
	at time.Time
}

func (l *Ledger) pairOf(id domain.KeyID, accessKey name) *pair {
	if p, known := l.proofs.pairs.Get(accessKey.digest); known {
		return p
	}
	p := &pair{}
	p.current = coalesce.New(func(ctx context.Context) (*signing, error) {
		s := &signing{}
		err := l.runner.Do(ctx, runner.Job{Account: id.Account(), Lane: unprovenLane, Decide: func(t *runner.Turn) (err error) {
			s.Signer, s.at = t.Account.Holder(id), t.Now.Time
			s.Secrets, err = openSecrets(t, accessKey)
			return err
		}})
		if err == nil {
			p.last.Store(s)
		}
		return s, err
	})
	first := l.proofs.pairs.Add(accessKey.digest, p)
	return first
}

// Signer returns the holder of an access key, or [domain.ErrKeyNotFound].
func (l *Ledger) Signer(ctx context.Context, accessKey string) (account.Signer, error) {
	credential := l.nameOf(account.AccessKeyName, accessKey)
	id, err := l.findKey(ctx, credential)
	if err != nil {
		return account.Signer{}, err
	}
	s, err := l.pairOf(id, credential).current.Get(ctx)
	switch {
	case err != nil:
		return account.Signer{}, err
	case len(s.Secrets) == 0:
		return s.Signer, domain.ErrKeyNotFound
	}
	return s.Signer, nil
}

// prove returns a [*account.Refusal] for a signature that does not hold. One that held for the secrets
// last seen passes at once, and is checked again in its turn.
func (l *Ledger) prove(ctx context.Context, p *pair, proof *signature.Proof) error {
	now, err := l.catalog.Now(ctx)
	if err != nil {
		return err
	}
	if last := p.last.Load(); last != nil {
		if _, refusal := proof.Check(last.Secrets, now.Time); refusal == nil {
			return nil
		}
	}
	s, err := p.current.Get(ctx)
	if err != nil {
		return err
	}
	if _, refusal := proof.Check(s.Secrets, s.at); refusal != nil {
		return refusal
	}
	return nil
}

// bearerLane returns where the holder of a bearer key waits. Each of a key's secrets has its own lane, so
// that one which is on its way out cannot crowd out the next.
func (p *proofs) bearerLane(bearer name) string {
	if _, retired := p.retired.Get(bearer.digest); retired {
		return retiredLane
	}
	return bearer.digest
}

// works reports whether a bearer key does, and remembers one that does not.
func (p *proofs) works(t *runner.Turn, bearer name) bool {
	if t.Account.Credentials(bearer.lookup, t.Now.Time) == nil {
		p.retired.Set(bearer.digest, struct{}{})
		return false
	}
	return true
}

// openSecrets returns the secrets that sign for an access key now.
func openSecrets(t *runner.Turn, accessKey name) ([]string, error) {
	working := t.Account.Credentials(accessKey.lookup, t.Now.Time)
	secrets := make([]string, 0, len(working))
	for _, credential := range working {
		secret, err := t.Open(credential.Secret)
		if err != nil {
			return nil, err
		}
		if secret != "" {
			secrets = append(secrets, secret)
		}
	}
	return secrets, nil
}
