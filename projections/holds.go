package projections

import (
	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

var (
	holdsModel = model{project: projectHolds, tables: []string{"holds"}}
	insertHold = &sqldb.Bulk{Into: "holds (id, account_id, key_id, amount, expires_at)"}
)

// projectHolds keeps the holds that nothing has ended. Expiry has no event, so queries compare with the
// clock, and an account's expired rows are swept when it next places a hold.
func projectHolds(b *batch) error {
	placed, lastPlaced := map[domain.HoldID]*domain.Hold{}, map[domain.AccountID]int64{}
	var ended []domain.HoldID
	end := func(id domain.HoldID) {
		if placed[id] == nil && id != "" {
			ended = append(ended, id)
		}
		delete(placed, id)
	}
	for _, e := range b.events {
		switch data := e.Data.(type) {
		case *domain.RequestAdmitted:
			if data.Hold != nil {
				placed[data.Hold.ID], lastPlaced[e.Account] = data.Hold, e.At.UnixMicro()
			}
		case *domain.HoldReleased:
			end(data.HoldID)
		case *domain.UsageRecorded:
			end(data.HoldID)
		}
	}
	for id, hold := range placed {
		b.insert(insertHold, id, id.Account(), hold.KeyID, hold.Amount.String(), hold.ExpiresAt.UnixMicro())
	}
	if len(ended) > 0 {
		b.exec(`DELETE FROM holds WHERE id IN (SELECT value FROM `+b.tx.ListTable()+`)`, sqldb.List(ended))
	}
	for account, at := range lastPlaced {
		b.exec(`DELETE FROM holds WHERE account_id = ? AND expires_at <= ?`, account, at)
	}
	return nil
}
