package projections

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/go-json-experiment/json"
	"golang.org/x/text/cases"

	"keyledger/domain"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
)

// event is an event of an account.
type event struct {
	*history.Event
	account domain.AccountID
}

// batch is some whole commands' events, and the transaction in which the projectors apply them. Once
// one of its methods has failed the others do nothing, and the batch as a whole fails.
type batch struct {
	events []event
	tx     *sqldb.Tx

	ctx    context.Context
	vault  *seal.Vault
	queued []queuedRows
	err    error
}

type queuedRows struct {
	bulk   *sqldb.Bulk
	values []any
}

// wholeCommands returns how many of the events make up commands that have ended.
func wholeCommands(events []*history.Event) int {
	whole := len(events)
	for whole > 0 && !events[whole-1].End {
		whole--
	}
	return whole
}

// apply projects events that follow a checkpoint, up to a new one.
func (m *Models) apply(ctx context.Context, from, to checkpoint, events []*history.Event) error {
	b := &batch{ctx: ctx, vault: m.vault, events: make([]event, 0, len(events))}
	erasure := false
	for _, e := range events {
		if account, ok := history.AccountOf(e.Stream); ok {
			b.events = append(b.events, event{e, account})
			if _, erased := e.Data.(*domain.AccountErased); erased {
				erasure = true
				defer m.vault.Forget(account)
			}
		}
	}
	err := m.advance(ctx, from, to, func(tx *sqldb.Tx) error {
		b.tx = tx
		for _, model := range readModels {
			if err := model.project(b); err != nil || b.flush() != nil {
				return fmt.Errorf("project %v after position %d: %w", model.tables, from.Position, cmp.Or(err, b.err))
			}
		}
		return nil
	})
	if err == nil && erasure {
		_, err = m.db.Scrub(ctx)
	}
	return err
}

// insert queues a row. Queued rows are written together, before the next exec and at the end.
func (b *batch) insert(bulk *sqldb.Bulk, values ...any) {
	i := slices.IndexFunc(b.queued, func(rows queuedRows) bool { return rows.bulk == bulk })
	if i < 0 {
		i, b.queued = len(b.queued), append(b.queued, queuedRows{bulk: bulk})
	}
	b.queued[i].values = append(b.queued[i].values, values...)
}

func (b *batch) exec(query string, args ...any) {
	if b.flush() == nil {
		b.err = b.tx.Exec(query, args...)
	}
}

func (b *batch) flush() error {
	for _, rows := range b.queued {
		if b.err == nil {
			b.err = b.tx.Insert(*rows.bulk, rows.values)
		}
	}
	b.queued = nil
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
