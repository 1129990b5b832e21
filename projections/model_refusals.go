package projections

import (
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	// No release before this model wrote its event, so on an existing ledger it has nothing to fill itself from.
	refusalsModel = model{project: projectRefusals, tables: []string{"refusals"}, version: 1, derive: func(*batch) error { return nil }}
	writeRefusal  = &sqldb.Bulk{
		Into: "refusals (key_id, at, model, needed, spendable)",
		OnConflict: `ON CONFLICT (key_id) DO UPDATE SET
			at = excluded.at, model = excluded.model, needed = excluded.needed, spendable = excluded.spendable`,
	}
)

// projectRefusals keeps each key's last refusal for want of money, until the key is admitted again.
func projectRefusals(b *batch) error {
	refused, ended := map[domain.KeyID]account.LastRefusal{}, map[domain.KeyID]bool{}
	end := func(key domain.KeyID) {
		ended[key] = true
		delete(refused, key)
	}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *account.CallRefused:
			refused[data.KeyID] = account.LastRefusal{At: e.At, Shortage: data.Shortage}
		case *account.RequestAdmitted:
			end(data.KeyID)
		case *account.KeyDeleted:
			end(data.KeyID)
		}
	}
	if len(ended) > 0 {
		b.exec(`DELETE FROM refusals WHERE key_id IN (SELECT value FROM `+b.tx.ListTable()+`)`, sqldb.List(keysOf(ended)))
	}
	for key, r := range refused {
		b.insert(writeRefusal, string(key), r.At.UnixMicro(), r.Model, r.Needed.String(), r.Left.String())
	}
	return nil
}

// refusal returns nil if the key has none.
func (r reader) refusal(key domain.KeyID) (*account.LastRefusal, error) {
	var row struct {
		At                int64
		Model             string
		Needed, Spendable domain.Money
	}
	found, err := r.Get(&row, `SELECT at, model, needed, spendable FROM refusals WHERE key_id = ?`, key)
	if !found {
		return nil, err
	}
	shortage := account.Shortage{Model: row.Model, Needed: row.Needed, Left: row.Spendable}
	return &account.LastRefusal{At: time.UnixMicro(row.At).UTC(), Shortage: shortage}, err
}
