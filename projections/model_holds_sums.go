package projections

import (
	"fmt"

	"keyledger/domain"
	"keyledger/internal/store/sqldb"
)

// Holds are summed by when they expire, in short slots (2^21 microseconds, about two seconds) and long ones
// (2^30, about 18 minutes). However many holds are open, a query for what is held reads a few hundred sums
// at most, plus the single holds that expire within the current short slot.
const (
	shortSpan = 21
	longSpan  = 30
)

var addHolds = &sqldb.Bulk{
	Into: "hold_sums (owner_id, span, slot, holds, amount)",
	OnConflict: `ON CONFLICT (owner_id, span, slot) DO UPDATE SET
			holds = hold_sums.holds + excluded.holds, amount = money_add(hold_sums.amount, excluded.amount)`,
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
		hold.amount = hold.amount.Negated()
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

// held returns an SQL expression, with its parameters, for what a key or an account holds now. The query around it must
// have that owner's id in a column called value. column is the one in holds that names the owner.
func (r reader) held(column string) (string, []any) {
	now := r.now.Time.UnixMicro()
	short, long := now>>shortSpan, now>>longSpan
	return fmt.Sprintf(`(SELECT money_sum(amount) FROM (
			SELECT amount FROM holds WHERE %s = value AND expires_at > ? AND expires_at < ?
			UNION ALL SELECT amount FROM hold_sums WHERE owner_id = value AND span = %d AND slot > ? AND slot < ?
			UNION ALL SELECT amount FROM hold_sums WHERE owner_id = value AND span = %d AND slot > ?) parts)`, column, shortSpan, longSpan),
		[]any{now, (short + 1) << shortSpan, short, (long + 1) << (longSpan - shortSpan), long}
}

func deriveHoldSums(b *batch) error {
	b.exec(`DELETE FROM hold_sums`)
	sums := holdSums{}
	b.eachHold(func(hold holdRow) { sums.add(hold, 1) }, `holds`)
	sums.write(b)
	return nil
}
