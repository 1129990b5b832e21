package projections

import (
	"slices"
	"strconv"

	"github.com/jmoiron/sqlx"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/sqldb"
)

var (
	holdsModel = model{project: projectHolds, tables: []string{"holds", "hold_sums"}, version: 1, derive: deriveHoldSums}
	insertHold = &sqldb.Bulk{Into: "holds (id, account_id, key_id, amount, expires_at, for_call)"}
	moveHold   = &sqldb.Change{Table: "holds", Set: "expires_at", Where: "id"}
	deleteHold = &sqldb.Change{Table: "holds", Where: "id"}
)

const selectHolds = `SELECT holds.id, key_id, amount, expires_at FROM `

type holdRow struct {
	id        domain.HoldID
	key       domain.KeyID
	amount    domain.Money
	expiresAt int64
}

// fate is what the rest of a batch does to an account's holds. First those that have expired by sweptAt are
// deleted. Then, if the account's clock is corrected, some move back in time, and meet the next fate.
type fate struct {
	sweptAt int64
	// from and holdsAfter are the correction's, and lead is how far it turns the time back.
	from, holdsAfter, lead int64
	then                   *fate
}

func (f fate) of(hold holdRow) (_ holdRow, kept bool) {
	for ; hold.expiresAt > max(f.sweptAt, f.from); f = *f.then {
		if f.then == nil {
			return hold, true
		} else if hold.expiresAt > f.holdsAfter {
			hold.expiresAt -= f.lead
		}
	}
	return hold, false
}

// projectHolds keeps the holds that nothing has ended. Expiry has no event, so queries compare with the
// clock, and an account's expired rows are swept when it next places a hold.
func projectHolds(b *batch) error {
	// The events are read backwards, so that on reaching a hold, all that later happens to it is known.
	ended, fates, sums := map[domain.HoldID]bool{}, map[domain.AccountID]fate{}, holdSums{}
	for _, e := range slices.Backward(b.events) {
		switch data := e.Data.(type) {
		case *account.HoldReleased:
			ended[data.HoldID] = true
		case *account.UsageRecorded:
			if data.HoldID != "" {
				ended[data.HoldID] = true
			}
		case *account.AccountClockCorrected:
			if from := data.From.UnixMicro(); data.From.After(e.At) {
				fates[e.Account] = fate{from: from, holdsAfter: data.HoldsAfter.UnixMicro(), lead: from - e.At.UnixMicro(), then: new(fates[e.Account])}
			}
		case *account.RequestAdmitted:
			if data.Hold == nil {
				continue
			}
			later := fates[e.Account]
			if hold, kept := later.of(holdRow{data.Hold.ID, data.Hold.KeyID, data.Hold.Amount, data.Hold.ExpiresAt.UnixMicro()}); kept && !ended[hold.id] {
				var forCall int64
				if data.Hold.Call != nil {
					forCall = 1
				}
				b.insert(insertHold, hold.id, e.Account, hold.key, hold.amount.String(), hold.expiresAt, forCall)
				sums.add(hold, 1)
			}
			delete(ended, data.Hold.ID)
			later.sweptAt = max(later.sweptAt, e.At.UnixMicro())
			fates[e.Account] = later
		}
	}
	touched := b.holdsTouched(ended, fates)
	for id, was := range touched {
		sums.add(was, -1)
		if hold, kept := fates[id.Account()].of(was); kept && !ended[id] {
			b.change(moveHold, hold.expiresAt, id)
			sums.add(hold, 1)
		} else {
			b.change(deleteHold, id)
		}
	}
	sums.write(b)
	if len(touched) > 0 {
		b.exec(`DELETE FROM hold_sums WHERE holds = 0`)
	}
	return nil
}

// holdsTouched returns the stored holds that a batch ends, sweeps or moves.
func (b *batch) holdsTouched(ended map[domain.HoldID]bool, fates map[domain.AccountID]fate) map[domain.HoldID]holdRow {
	touched := map[domain.HoldID]holdRow{}
	note := func(hold holdRow) { touched[hold.id] = hold }
	if len(ended) > 0 {
		b.eachHold(note, b.tx.ListTable()+` CROSS JOIN holds WHERE holds.id = value`, sqldb.List(keysOf(ended)))
	}
	// An account's id has one length, so a time can follow it in the same text.
	var due []string
	for account, fate := range fates {
		if fate.then != nil {
			fate.sweptAt = never
		}
		due = append(due, string(account)+strconv.FormatInt(fate.sweptAt, 10))
	}
	if len(due) > 0 {
		b.eachHold(note, b.tx.ListTable()+` CROSS JOIN holds
			WHERE account_id = substr(value, 1, 20) AND expires_at <= CAST(substr(value, 21) AS BIGINT)`, sqldb.List(due))
	}
	return touched
}

// eachHold visits the stored holds that a query picks. rest is the query after its FROM. Rows that the batch has queued
// are not seen.
func (b *batch) eachHold(visit func(holdRow), rest string, args ...any) {
	if b.err != nil {
		return
	}
	b.err = b.tx.Each(func(rows *sqlx.Rows) error {
		var hold holdRow
		err := rows.Scan(&hold.id, &hold.key, &hold.amount, &hold.expiresAt)
		visit(hold)
		return err
	}, selectHolds+rest, args...)
}
