package projections

import (
	"math"
	"slices"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

// never is the end of a credential that has not been replaced.
const never = int64(math.MaxInt64)

// credentialRow is a signing secret or a merchant's bearer key, with when a rotation ends it.
type credentialRow struct {
	KeyID    domain.KeyID `db:"key_id"`
	Revision int64
	domain.Credential
	EndsAt int64 `db:"ends_at"`

	// issuedAt is zero for a row that was there before the batch.
	issuedAt         int64
	shortened, ended bool
}

// credentials follows some keys' credentials through a batch, so that each row is written once.
type credentials struct {
	all  []*credentialRow
	live map[domain.KeyID][]*credentialRow
}

// loadCredentials reads some columns of a table's rows for the keys that a batch rotates or deletes.
func loadCredentials(b *batch, table, columns string) (c credentials, err error) {
	c.live = map[domain.KeyID][]*credentialRow{}
	keys := map[domain.KeyID]bool{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *domain.KeyRotated:
			keys[data.KeyID] = true
		case *domain.KeyDeleted:
			keys[data.KeyID] = true
		}
	}
	if len(keys) > 0 {
		err = b.tx.Select(&c.all, `SELECT key_id, ends_at, `+columns+` FROM `+b.tx.ListTable()+` CROSS JOIN `+table+` WHERE key_id = value`,
			sqldb.List(keysOf(keys)))
	}
	for _, row := range c.all {
		c.live[row.KeyID] = append(c.live[row.KeyID], row)
	}
	return c, err
}

func (c *credentials) issue(e engine.Event, key domain.KeyID, credential domain.Credential) {
	row := &credentialRow{KeyID: key, Revision: e.Revision, Credential: credential, EndsAt: never, issuedAt: e.At.UnixMicro()}
	c.all, c.live[key] = append(c.all, row), append(c.live[key], row)
}

// retire ends a key's credentials by a time. What has ended by the event's own time must not live on for
// a reader whose clock is behind.
func (c *credentials) retire(e engine.Event, key domain.KeyID, end int64) {
	at := e.At.UnixMicro()
	c.live[key] = slices.DeleteFunc(c.live[key], func(row *credentialRow) bool {
		if row.EndsAt > end {
			row.EndsAt, row.shortened = end, true
		}
		row.ended = row.EndsAt <= at
		return row.ended
	})
}
