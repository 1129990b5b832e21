package projections

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/jmoiron/sqlx"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

// Holds are added up in slots of about two seconds and of about 18 minutes. However many are open, what
// is held is then some hundred rows at most, and the holds that expire within the present short slot.
const (
	shortSpan = 21
	longSpan  = 30
)

var (
	holdsModel = model{project: projectHolds, tables: []string{"holds", "hold_sums"}, version: 1, derive: deriveHoldSums}
	insertHold = &sqldb.Bulk{Into: "holds (id, account_id, key_id, amount, expires_at)"}
	deleteHold = &sqldb.Change{Table: "holds", Where: "id"}
	addHolds   = &sqldb.Bulk{
		Into: "hold_sums (owner_id, span, slot, holds, amount)",
		OnConflict: `ON CONFLICT (owner_id, span, slot) DO UPDATE SET
			holds = hold_sums.holds + excluded.holds, amount = money_add(hold_sums.amount, excluded.amount)`,
	}
)

const selectHolds = `SELECT holds.id, key_id, amount, expires_at FROM `

type holdRow struct {
	id        domain.HoldID
	key       domain.KeyID
	amount    domain.Money
	expiresAt int64
}

// projectHolds keeps the holds that nothing has ended. Expiry has no event, so queries compare with the
// clock, and an account's expired rows are swept when it next places a hold.
func projectHolds(b *batch) error {
	// Going backwards, each hold meets all that comes after it: its end, and the latest sweep.
	ended, sweptAt, sums := map[domain.HoldID]bool{}, map[domain.AccountID]int64{}, holdSums{}
	for _, e := range slices.Backward(b.events) {
		switch data := e.Data.(type) {
		case *domain.HoldReleased:
			ended[data.HoldID] = true
		case *domain.UsageRecorded:
			if data.HoldID != "" {
				ended[data.HoldID] = true
			}
		case *domain.RequestAdmitted:
			if data.Hold == nil {
				continue
			}
			hold := holdRow{data.Hold.ID, data.Hold.KeyID, data.Hold.Amount, data.Hold.ExpiresAt.UnixMicro()}
			if !ended[hold.id] && hold.expiresAt > sweptAt[e.Account] {
				b.insert(insertHold, hold.id, e.Account, hold.key, hold.amount.String(), hold.expiresAt)
				sums.add(hold, 1)
			}
			delete(ended, hold.id)
			sweptAt[e.Account] = max(sweptAt[e.Account], e.At.UnixMicro())
		}
	}
	gone := map[domain.HoldID]holdRow{}
	note := func(hold holdRow) { gone[hold.id] = hold }
	if len(ended) > 0 {
		b.eachHold(note, b.tx.ListTable()+` CROSS JOIN holds WHERE holds.id = value`, sqldb.List(keysOf(ended)))
	}
	if len(sweptAt) > 0 {
		// An account's id has one length, so its time can follow it in the same text.
		due := make([]string, 0, len(sweptAt))
		for account, at := range sweptAt {
			due = append(due, string(account)+strconv.FormatInt(at, 10))
		}
		b.eachHold(note, b.tx.ListTable()+` CROSS JOIN holds
			WHERE account_id = substr(value, 1, 20) AND expires_at <= CAST(substr(value, 21) AS BIGINT)`, sqldb.List(due))
	}
	for _, hold := range gone {
		b.change(deleteHold, hold.id)
		sums.add(hold, -1)
	}
	if sums.write(b); len(gone) > 0 {
		b.exec(`DELETE FROM hold_sums WHERE holds = 0`)
	}
	return nil
}

func deriveHoldSums(b *batch) error {
	b.exec(`DELETE FROM hold_sums`)
	sums := holdSums{}
	b.eachHold(func(hold holdRow) { sums.add(hold, 1) }, `holds`)
	sums.write(b)
	return nil
}

// eachHold visits the stored holds that a query picks, from its tables on. It does not see queued ones.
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

type (
	holdSlot struct {
		owner      string
		span, slot int64
	}
	holdSum struct {
		holds  int64
		amount domain.Money
	}
	holdSums map[holdSlot]holdSum
)

// add counts a hold in, or with a sign of −1 out.
func (s holdSums) add(hold holdRow, sign int64) {
	if sign < 0 {
		hold.amount = domain.Money{}.Sub(hold.amount)
	}
	for _, owner := range [...]string{string(hold.key), string(hold.key.Account())} {
		for _, span := range [...]int64{shortSpan, longSpan} {
			slot := holdSlot{owner, span, hold.expiresAt >> span}
			s[slot] = holdSum{s[slot].holds + sign, s[slot].amount.Add(hold.amount)}
		}
	}
}

func (s holdSums) write(b *batch) {
	for slot, sum := range s {
		if sum != (holdSum{}) {
			b.insert(addHolds, slot.owner, slot.span, slot.slot, sum.holds, sum.amount.String())
		}
	}
}

// held returns SQL, with its parameters, for what the owner called value holds now. column is how a hold
// names that owner.
func (r reader) held(column string) (string, []any) {
	now := r.now.Time.UnixMicro()
	short, long := now>>shortSpan, now>>longSpan
	return fmt.Sprintf(`(SELECT money_sum(amount) FROM (
			SELECT amount FROM holds WHERE %s = value AND expires_at > ? AND expires_at < ?
			UNION ALL SELECT amount FROM hold_sums WHERE owner_id = value AND span = %d AND slot > ? AND slot < ?
			UNION ALL SELECT amount FROM hold_sums WHERE owner_id = value AND span = %d AND slot > ?) parts)`, column, shortSpan, longSpan),
		[]any{now, (short + 1) << shortSpan, short, (long + 1) << (longSpan - shortSpan), long}
}
