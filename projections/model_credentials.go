package projections

import (
	"math"
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
	"keyledger/projections/internal/engine"
)

// never is the end of a credential that has not been replaced.
const never = int64(math.MaxInt64)

// credentialRow is a signing secret or a bearer key, with when a rotation ends it.
type credentialRow struct {
	KeyID    domain.KeyID `db:"key_id"`
	Revision int64
	account.Credential
	EndsAt int64 `db:"ends_at"`

	// issuedAt is zero for a row that was there before the batch.
	issuedAt         int64
	shortened, ended bool
}

// credentials follows some keys' credentials through a batch, so that each row is written once.
type credentials struct {
	all  []*credentialRow
	live map[domain.KeyID][]*credentialRow
	// graced are each account's keys that may have an old credential that still works.
	graced map[domain.AccountID][]domain.KeyID
}

// loadCredentials reads some columns of a table's rows for the keys whose credentials a batch may end.
func loadCredentials(b *batch, table, columns string) (c credentials, err error) {
	c.live, c.graced = map[domain.KeyID][]*credentialRow{}, map[domain.AccountID][]domain.KeyID{}
	keys, corrected := map[domain.KeyID]bool{}, map[string]bool{}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.KeyRotated:
			keys[data.KeyID] = true
		case *account.KeyDeleted:
			keys[data.KeyID] = true
		case *account.AccountClockCorrected:
			corrected[e.Account.KeyPrefix()] = true
		}
	}
	if len(corrected) > 0 {
		var graced []domain.KeyID
		err := b.tx.Select(&graced, `SELECT DISTINCT key_id FROM `+b.tx.ListTable()+` CROSS JOIN `+table+`
			WHERE key_id > value AND key_id < value || '~' AND ends_at <> ?`, sqldb.List(keysOf(corrected)), never)
		if err != nil {
			return c, err
		}
		for _, key := range graced {
			keys[key], c.graced[key.Account()] = true, append(c.graced[key.Account()], key)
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

func (c *credentials) issue(e engine.Event, key domain.KeyID, credential account.Credential) {
	row := &credentialRow{KeyID: key, Revision: e.Revision, Credential: credential, EndsAt: never, issuedAt: e.At.UnixMicro()}
	c.all, c.live[key] = append(c.all, row), append(c.live[key], row)
}

// retire ends a key's credentials by a time. What has ended by the event's own time must not live on for
// a reader whose clock is behind.
func (c *credentials) retire(e engine.Event, key domain.KeyID, end int64) {
	at := e.At.UnixMicro()
	c.graced[e.Account] = append(c.graced[e.Account], key)
	c.live[key] = slices.DeleteFunc(c.live[key], func(row *credentialRow) bool {
		if row.EndsAt > end {
			row.EndsAt, row.shortened = end, true
		}
		row.ended = row.EndsAt <= at
		return row.ended
	})
}

// endGraces ends an account's old credentials, if a correction has turned its clock back.
func (c *credentials) endGraces(e engine.Event, corrected *account.AccountClockCorrected) {
	if !corrected.From.After(e.At) {
		return
	}
	for _, key := range c.graced[e.Account] {
		c.live[key] = slices.DeleteFunc(c.live[key], func(row *credentialRow) bool {
			row.ended = row.EndsAt != never
			return row.ended
		})
	}
	delete(c.graced, e.Account)
}
