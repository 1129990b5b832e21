package audit

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/store/history"
)

// statementCheck works a statement out again from its account's events.
type statementCheck struct {
	claimed *Statement
	figures sheet
	funded  bool
	// seen is how many events have been taken, and proof ends at the last that the statement should cover.
	seen  int64
	proof history.Tip
	// omitted is the first event after the claimed proof that is dated in the month or before it.
	omitted *int64
}

// take is shown each of the account's events that is sound.
func (s *statementCheck) take(e *history.Event) {
	s.seen++
	month := domain.Month(e.Day.Month())
	switch {
	case month > s.claimed.Month: // A clock that was ahead can leave such an event before the proof.
		return
	case e.Revision >= s.claimed.proof.Length:
		s.omitted = cmp.Or(s.omitted, new(e.Revision))
		return
	}
	s.proof = history.Tip{Length: e.Revision + 1, Hash: e.Hash}
	s.book(e.Data, month == s.claimed.Month)
}

// book adds an event to the month's figures, or to the opening balances if it is from an earlier one.
func (s *statementCheck) book(event domain.Event, inMonth bool) {
	move := func(balance, field string, amount, change Dollars) {
		s.figures.add(balance, "closing", change)
		if inMonth {
			s.figures.add(balance, field, amount)
		} else {
			s.figures.add(balance, "opening", change)
		}
		s.funded = s.funded || balance == "funds"
	}
	raise := func(balance, field string, amount Dollars) { move(balance, field, amount, amount) }
	lower := func(balance, field string, amount Dollars) { move(balance, field, amount, amount.negated()) }
	switch e := event.(type) {
	case *account.CreditGranted:
		raise("credit", "granted", wholeNumber(e.Amount))
	case *account.CreditRefunded:
		raise("credit", "refunded", wholeNumber(e.Amount))
	case *account.CreditDeducted:
		lower("credit", "spent", wholeNumber(e.Amount))
	case *account.FundsAdded:
		raise("funds", "added", dollarsOf(e.Amount))
	case *account.FundsWithdrawn:
		raise("funds", "added", dollarsOf(e.Amount).negated())
	case *account.RequestAdmitted:
		lower("credit", "spent", wholeNumber(e.Credits))
		if inMonth {
			s.figures.add("", "admittedRequests", wholeNumber(1))
			s.figures.add(keyPart(e.KeyID), "admittedRequests", wholeNumber(1))
			s.figures.add(keyPart(e.KeyID), "credits", wholeNumber(e.Credits))
		}
	}
	c := chargesOf(event)
	if c != nil && c.drawn.sign() != 0 {
		lower("funds", "charged", c.signed(c.drawn))
	}
	if c != nil && inMonth {
		s.bookLines(c)
	}
}

func (s *statementCheck) bookLines(c *charges) {
	for _, p := range c.parts {
		line, t := linePart(c.key, p.model, domain.Month(c.day.Month())), p.tokens
		for field, count := range map[string]int64{
			"requests": p.requests, "inputTokens": t.Input, "outputTokens": t.Output,
			"cacheCreateTokens": t.CacheWrite + t.CacheWriteHour, "cacheReadTokens": t.CacheRead,
		} {
			s.figures.add(line, field, c.signed(wholeNumber(count)))
		}
		s.figures.add(line, "unpricedRequests", wholeNumber(c.unpriced(p)))
		for _, part := range [...]string{line, ""} {
			s.figures.add(part, "cost", c.signed(p.cost))
			s.figures.add(part, "listCost", c.signed(p.listCost))
		}
	}
}

// finish reports each way in which the statement is not what the events make it.
func (s *statementCheck) finish(report *Report) {
	differs := func(name, format string, args ...any) {
		report.add(Finding{Figure: name, Problem: fmt.Sprintf(format, args...)})
	}
	switch claimed := s.claimed; {
	case s.seen == 0:
		differs("proof", "the export has no sound event of the account %s", claimed.Account)
		return
	case s.seen < claimed.proof.Length:
		differs("proof", "it covers %d events, and the export has only %d that are sound; take the export after the statement", claimed.proof.Length, s.seen)
		return
	case s.proof != claimed.proof:
		differs("proof", "it is not the length and hash of the export's events up to the end of %s", claimed.Month)
	case claimed.Final && s.omitted != nil:
		differs("proof", "the statement is final, and leaves out revision %d, which was booked by the end of %s", *s.omitted, claimed.Month)
	}
	if s.funded != s.claimed.funded {
		differs("funds", "it must be null if, and only if, the account had had no funds")
	}
	var unpriced Dollars
	for name, count := range s.figures {
		if name.field == "unpricedRequests" && count.sign() > 0 {
			unpriced = unpriced.plus(count)
		}
	}
	s.figures.add("", "unpricedRequests", unpriced)
	either := maps.Clone(s.figures)
	maps.Copy(either, s.claimed.figures)
	for _, name := range slices.SortedFunc(maps.Keys(either), func(a, b figure) int { return cmp.Or(cmp.Compare(a.part, b.part), cmp.Compare(a.field, b.field)) }) {
		if claimed, worked := s.claimed.figures[name], s.figures[name]; !claimed.equals(worked) {
			differs(name.String(), "it is %s, and the history makes it %s", claimed, worked)
		}
	}
}
