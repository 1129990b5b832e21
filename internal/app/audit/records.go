package audit

import (
	"encoding/binary"
	"hash/maphash"
	"math/big"
	"math/bits"
	"strings"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/internal/store/history"
)

// The steps in the life of a usage record.
const (
	recorded = iota
	priced
	voided
)

// step is what is kept of one event in a record's life. Its figures are sums of randomly seeded hashes,
// so that a void can be checked against a record and a late price together, in a fixed size.
type step struct {
	kind uint64
	// figures stands for what it books, and waiting for what of that has, or had, no price.
	figures, waiting uint64
	// multipliers is a record's own, or those that a late price fits.
	multipliers multipliers
	// drawn is the funds' units, in 128 bits.
	drawn [2]uint64
}

const stepWords = 7

func stepOf(n note) step {
	w := n.rest()
	return step{w[0], w[1], w[2], multipliers{int64(w[3]), int64(w[4])}, [2]uint64(w[5:])}
}

// records checks each late price and each void against its record, however far apart they are.
type records struct {
	*spill
	seed maphash.Seed
}

func newRecords() *records { return &records{newSpill(stepWords), maphash.MakeSeed()} }

// add files an event of usage.
func (r *records) add(e *history.Event, c *charges, stream uint32) {
	var (
		s  step
		id string
	)
	switch data := e.Data.(type) {
	case *account.UsageRecorded:
		var named bool
		if id, named = strings.CutPrefix(e.Idempotency.Key, history.UsageScope); !named {
			return // Nothing can refer to it.
		}
		s.multipliers = exactly(data.Multiplier)
	case *account.UsagePriced:
		s.kind, id, s.multipliers = priced, data.UsageID, multipliersOf(c.parts)
	case *account.UsageVoided:
		s.kind, id = voided, data.UsageID
	}
	r.sumUp(&s, c)
	name := fingerprintOf(r.spill, [2]string{e.Stream, id})
	r.keep(note{
		name[0], name[1], uint64(stream), uint64(e.Revision),
		s.kind, s.figures, s.waiting, uint64(s.multipliers.low), uint64(s.multipliers.high), s.drawn[0], s.drawn[1],
	})
}

func (r *records) sumUp(s *step, c *charges) {
	type place struct {
		key   domain.KeyID
		day   domain.Day
		model string
	}
	type work struct {
		place
		requests int64
		tokens   price.Tokens
	}
	type charge struct {
		place
		cost, listCost [2]uint64
	}
	type wait struct {
		place
		requests int64
	}
	for _, p := range c.parts {
		at := place{c.key, c.day, p.model}
		if s.kind != priced {
			s.figures += maphash.Comparable(r.seed, work{at, p.requests, p.tokens})
		}
		if p.priced || p.cost.sign() != 0 || p.listCost.sign() != 0 {
			s.figures += maphash.Comparable(r.seed, charge{at, wordsOf(p.cost), wordsOf(p.listCost)})
		}
		if p.waiting > 0 {
			s.waiting += maphash.Comparable(r.seed, wait{at, p.waiting})
		}
	}
	if c.warned {
		s.figures += maphash.String(r.seed, "warned")
	}
	s.drawn = wordsOf(c.drawn)
}

var twoWords = new(big.Int).Lsh(big.NewInt(1), 128)

// wordsOf tells apart any two amounts that an event can hold.
func wordsOf(d Dollars) [2]uint64 {
	var bytes [16]byte
	if d.sign() != 0 {
		new(big.Int).Mod(d.units, twoWords).FillBytes(bytes[:])
	}
	return [2]uint64{binary.BigEndian.Uint64(bytes[:]), binary.BigEndian.Uint64(bytes[8:])}
}

// faults calls found for the first event in each record's life that does not follow from those before it.
func (r *records) faults(found func(stream uint32, revision int64, problem string)) error {
	return r.eachName(func(notes []note) {
		life := stepOf(notes[0])
		if life.kind != recorded {
			found(notes[0].stream(), notes[0].revision(), "no earlier record has its usage id")
			return
		}
		for _, n := range notes[1:] {
			if problem := life.take(stepOf(n)); problem != "" {
				found(n.stream(), n.revision(), problem)
				return
			}
		}
	})
}

// take makes s the record as it stands after a later step, and returns what is wrong with that step.
func (s *step) take(next step) (problem string) {
	switch {
	case next.kind == recorded: // It repeats an idempotency key, which is reported as that.
		return ""
	case s.kind == voided && next.kind == voided:
		return "its record had already been voided"
	case s.kind == voided:
		return "it prices a record that had been voided"
	case next.kind == voided && (next.figures != s.figures || next.waiting != s.waiting):
		return "it is not the exact reverse of its record and that record's late price"
	case next.kind == voided && next.drawn != s.drawn:
		return "it does not return just the funds that its record drew"
	case next.kind == voided:
	case s.kind == priced:
		return "its record had already been priced"
	case next.waiting != s.waiting:
		return "it does not price just what its record left unpriced"
	case next.multipliers.and(s.multipliers).empty():
		return "its cost is not its list cost times its record's multiplier"
	}
	low, carry := bits.Add64(s.drawn[1], next.drawn[1], 0)
	s.kind, s.figures, s.waiting, s.drawn = next.kind, s.figures+next.figures, 0, [2]uint64{s.drawn[0] + next.drawn[0] + carry, low}
	return ""
}
