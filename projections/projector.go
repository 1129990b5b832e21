package projections

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/go-json-experiment/json"
	"golang.org/x/text/cases"

	"keyledger/domain"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

// model is one read model, as [engine.Model] describes it.
type model struct {
	project func(*batch) error
	tables  []string
	version int
	derive  func(*batch) error
}

func (m model) with(vault *seal.Vault) engine.Model {
	run := func(ctx context.Context, tx *sqldb.Tx, events []engine.Event, write func(*batch) error) error {
		b := &batch{events: events, tx: tx, ctx: ctx, vault: vault}
		if err := write(b); err != nil {
			return err
		}
		return b.flush()
	}
	running := engine.Model{Tables: m.tables, Version: m.version, Project: func(ctx context.Context, tx *sqldb.Tx, events []engine.Event) error {
		return run(ctx, tx, events, m.project)
	}}
	if m.derive != nil {
		running.Derive = func(ctx context.Context, tx *sqldb.Tx) error { return run(ctx, tx, nil, m.derive) }
	}
	return running
}

// batch is what a projector works with. Once one of its methods has failed the others do nothing, and
// the batch as a whole fails.
type batch struct {
	events []engine.Event
	tx     *sqldb.Tx

	ctx   context.Context
	vault *seal.Vault
	queue engine.Queue
	err   error
}

// insert queues a row. Queued rows are written together, before the next exec and at the end.
func (b *batch) insert(bulk *sqldb.Bulk, values ...any) { b.queue.Insert(bulk, values...) }

// change queues an update or a deletion. It follows the queued inserts, and replaces an earlier one like it.
func (b *batch) change(change *sqldb.Change, values ...any) { b.queue.Change(change, values...) }

func (b *batch) exec(query string, args ...any) {
	if b.flush() == nil {
		b.err = b.tx.Exec(query, args...)
	}
}

func (b *batch) flush() error {
	if b.err == nil {
		b.err = b.queue.Flush(b.tx)
	}
	return b.err
}

// open unseals an account's text. It is empty if the account has been erased, now or later in the log.
func (b *batch) open(account domain.AccountID, sealed domain.Sealed) (text string) {
	if b.err != nil || sealed == "" {
		return ""
	}
	var key *seal.DataKey
	if key, b.err = b.vault.DataKey(b.ctx, account); b.err == nil {
		text, b.err = key.Open(sealed)
	}
	return text
}

// encode returns the JSON of a value that queries only read back whole.
func (b *batch) encode(value any) string {
	text, err := json.Marshal(value)
	b.err = cmp.Or(b.err, err)
	return string(text)
}

// fold is how text is kept and asked for in a search column, since the two databases disagree on case.
func fold(text string) string { return cases.Fold().String(text) }

func keysOf[K comparable, V any](m map[K]V) []K { return slices.Collect(maps.Keys(m)) }
