package commands

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/google/uuid"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"keyledger/commands/internal/runner"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// A name is made unique by a claim: a one-event stream, named by the name's keyed hash, that points to
// an account. The claim is written first and the account second, and only the account has authority.
// So a crash in between leaves a claim that anyone may remove, after fencing the account that it
// points to, in case its claimant is only slow.
const (
	claimType = "NameClaimed"
	// claimGrace is how long a claimant is given to finish before it is fenced.
	claimGrace = time.Second
	claimPolls = 50
)

var errFenced = fmt.Errorf("%w: a claim on a name took too long, and was called off", ErrBusy)

// name is something that only one account may hold.
type name struct {
	space  account.Namespace
	digest string
	// lookup is how an account knows a credential. It is empty for any other name.
	lookup string
}

func (l *Ledger) nameOf(space account.Namespace, text string) name {
	if space == account.LoginName {
		text = norm.NFKC.String(cases.Fold().String(norm.NFKC.String(text)))
	}
	n := name{space: space, digest: l.vault.Digest(string(space), text)}
	switch space {
	case account.BearerKeyName:
		n.lookup = account.Credential{Digest: n.digest}.Lookup()
	case account.AccessKeyName:
		n.lookup = account.Credential{AccessKey: text}.Lookup()
	default:
	}
	return n
}

func (n name) stream() string { return history.ClaimStream(n.digest) }

type claim struct {
	Account domain.AccountID `json:"account"`
	At      time.Time        `json:"at"`

	id uuid.UUID
}

// writeClaim points a name to an account, or returns [eventlog.ErrConflict] if there is a claim on it.
func (l *Ledger) writeClaim(ctx context.Context, n name, account domain.AccountID, now time.Time) error {
	data, err := json.Marshal(claim{Account: account, At: now.UTC()})
	if err != nil {
		return err
	}
	return eventlog.AppendSurely(ctx, l.log, n.stream(), 0, []eventlog.Record{{ID: history.NewID(), Type: claimType, Data: data}})
}

// readClaim returns the claim on a name, or nil. The account that it points to may not hold the name.
func (l *Ledger) readClaim(ctx context.Context, n name) (*claim, error) {
	stored, found, err := l.log.Last(ctx, n.stream())
	if err != nil || !found {
		return nil, err
	}
	c := &claim{id: stored.ID}
	if err := json.Unmarshal(stored.Data, c); err != nil {
		return nil, fmt.Errorf("read %s: %w", n.stream(), err)
	}
	return c, nil
}

// Claimant returns the account that a record of a claim's stream points to.
func Claimant(record eventlog.Record) (domain.AccountID, error) {
	var c claim
	err := json.Unmarshal(record.Data, &c)
	return c.Account, err
}

// holds reports whether the turn's account holds a name.
func (l *Ledger) holds(t *runner.Turn, n name) (bool, error) {
	if n.lookup != "" {
		key, err := t.KeyOf(n.lookup)
		return key != "", err
	}
	for _, held := range t.Account.HeldNames() {
		if text, err := t.Open(held.Value); err != nil || l.nameOf(held.Space, text) == n {
			return err == nil, err
		}
	}
	return false, nil
}

// claimant is an account on its way to holding some names.
type claimant struct {
	by      domain.Actor
	account domain.AccountID
	// fence is the account's when the claiming began.
	fence int64
}

// check must pass in the turn in which the account takes the names.
func (c *claimant) check(t *runner.Turn) error {
	if t.Account.Fence != c.fence {
		return errFenced
	}
	return nil
}

// claim points a name to the claimant, or returns [domain.ErrNameTaken].
func (l *Ledger) claim(ctx context.Context, c *claimant, n name) error {
	now, err := l.catalog.Now(ctx)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	var waitingOn uuid.UUID
	for polls := 0; ctx.Err() == nil; polls++ {
		err := l.writeClaim(ctx, n, c.account, now.Time)
		if !errors.Is(err, eventlog.ErrConflict) {
			return err
		}
		rival, err := l.readClaim(ctx, n)
		if err == nil && rival != nil {
			if rival.id != waitingOn {
				waitingOn, polls = rival.id, 0
			}
			err = l.contest(ctx, c, n, rival, polls >= claimPolls || now.Time.Sub(rival.At) > claimGrace)
		}
		if err != nil {
			return err
		}
	}
	return fmt.Errorf("%w: a name is contested", ErrBusy)
}

// contest returns [domain.ErrNameTaken] if a rival holds the name. Otherwise it removes the rival's
// claim if that is overdue, and waits a little if not.
func (l *Ledger) contest(ctx context.Context, c *claimant, n name, rival *claim, overdue bool) error {
	var fence int64
	err := l.runner.Do(ctx, runner.Job{Account: rival.Account, Actor: c.by, Decide: func(t *runner.Turn) error {
		switch held, err := l.holds(t, n); {
		case held:
			return domain.ErrNameTaken
		case err != nil || !overdue:
			return err
		}
		fence = t.Account.Fence
		return t.Do(account.FenceClaims{})
	}})
	if err != nil {
		return err
	}
	if !overdue {
		time.Sleep(claimGrace / claimPolls)
		return nil
	}
	if rival.Account == c.account && fence == c.fence {
		c.fence++ // An account that takes back a name of its own does not call itself off.
	}
	return l.dropClaim(ctx, n, rival)
}

func (l *Ledger) dropClaim(ctx context.Context, n name, c *claim) error {
	if err := l.log.Erase(ctx, n.stream(), c.id); !errors.Is(err, eventlog.ErrConflict) {
		return err
	}
	return nil
}

// release removes a claim if it points to an account that can never take the name.
func (l *Ledger) release(ctx context.Context, account domain.AccountID, n name) error {
	c, err := l.readClaim(ctx, n)
	if err != nil || c == nil || c.Account != account {
		return err
	}
	return l.dropClaim(ctx, n, c)
}
