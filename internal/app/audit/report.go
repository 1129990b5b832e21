package audit

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"keyledger/internal/store/eventlog"
)

const maxFindings = 100

// Report is what an audit found. Its totals leave out what follows a fault in a stream.
type Report struct {
	OK               bool          `json:"ok"`
	Events           int64         `json:"events"`
	Streams          int           `json:"streams"`
	Digest           eventlog.Hash `json:"digest"`
	Accounts         int           `json:"accounts"`
	Admissions       int64         `json:"admissions"`
	Credit           CreditTotals  `json:"credit"`
	Funds            FundsTotals   `json:"funds"`
	Cost             Dollars       `json:"cost"`
	ListCost         Dollars       `json:"listCost"`
	UnpricedRequests int64         `json:"unpricedRequests"`
	VoidedRecords    int64         `json:"voidedRecords"`
	// Statement, Checkpoint and ReadModels are nil unless the history was compared with them.
	Statement  *Statement  `json:"statement"`
	Checkpoint *Summary    `json:"checkpoint"`
	ReadModels *ReadModels `json:"readModels"`
	Findings   []Finding   `json:"findings"`
	// Unlisted counts the findings beyond the first hundred.
	Unlisted int64 `json:"unlisted"`

	ends map[string]streamEnd
}

// CreditTotals add up all accounts, and so can pass 64 bits.
type CreditTotals struct {
	Granted  big.Int `json:"granted"`
	Spent    big.Int `json:"spent"`
	Refunded big.Int `json:"refunded"`
	Balance  big.Int `json:"balance"`
}

// FundsTotals add up all accounts. Charged is less what voids gave back.
type FundsTotals struct {
	Added     Dollars `json:"added"`
	Withdrawn Dollars `json:"withdrawn"`
	Charged   Dollars `json:"charged"`
	Balance   Dollars `json:"balance"`
}

// ReadModels is how much of them was compared.
type ReadModels struct {
	Tables int   `json:"tables"`
	Rows   int64 `json:"rows"`
	// EventsBehind counts the events that they did not have yet.
	EventsBehind int64 `json:"eventsBehind"`
	// Unfilled counts the tables that were left out, as they are still being filled.
	Unfilled int `json:"unfilled"`
}

// Finding is one thing wrong: at an event, in a read model, on a line of an export, or in a statement.
type Finding struct {
	Stream   string `json:"stream,omitzero"`
	Revision *int64 `json:"revision,omitzero"`
	Table    string `json:"table,omitzero"`
	Row      string `json:"row,omitzero"`
	Line     int64  `json:"line,omitzero"`
	Figure   string `json:"figure,omitzero"`
	Problem  string `json:"problem"`
}

func (f Finding) String() string {
	place := "table " + f.Table
	switch {
	case f.Revision != nil:
		place = fmt.Sprintf("stream %s, revision %d", f.Stream, *f.Revision)
	case f.Line > 0:
		place = fmt.Sprint("line ", f.Line)
	case f.Figure != "":
		place = "the statement's " + f.Figure
	case f.Row != "":
		place += ", row " + f.Row
	}
	text := place + ": " + f.Problem
	// Whoever forged the history chose these names, and must not get to write on the terminal.
	if strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }) {
		return strconv.Quote(text)
	}
	return text
}

func newReport(checkpoint *Checkpoint) *Report {
	if checkpoint == nil {
		return &Report{}
	}
	return &Report{Checkpoint: new(checkpoint.Summary())}
}

func (r *Report) add(finding Finding) {
	if len(r.Findings) == maxFindings {
		r.Unlisted++
		return
	}
	for _, text := range []*string{&finding.Stream, &finding.Row, &finding.Figure, &finding.Problem} {
		*text = strings.ToValidUTF8(*text, "\uFFFD")
	}
	r.Findings = append(r.Findings, finding)
}

func (r *Report) count(b *books) {
	r.Accounts, r.Admissions = r.Accounts+1, r.Admissions+b.admissions
	r.Cost, r.ListCost = r.Cost.plus(b.usage.cost), r.ListCost.plus(b.usage.listCost)
	r.UnpricedRequests, r.VoidedRecords = r.UnpricedRequests+b.usage.unpriced, r.VoidedRecords+b.usage.voided
	r.Funds = FundsTotals{
		r.Funds.Added.plus(b.funds.added), r.Funds.Withdrawn.plus(b.funds.withdrawn), r.Funds.Charged.plus(b.funds.charged),
		r.Funds.Balance.plus(dollarsOf(b.account.Funds)),
	}
	add := func(total *big.Int, amount int64) { total.Add(total, big.NewInt(amount)) }
	add(&r.Credit.Granted, b.credit.granted)
	add(&r.Credit.Spent, b.credit.spent)
	add(&r.Credit.Refunded, b.credit.refunded)
	add(&r.Credit.Balance, b.account.Credit)
}

// Err returns the first finding, or nil if there is none.
func (r *Report) Err() error {
	switch others := int64(len(r.Findings)) - 1 + r.Unlisted; {
	case others < 0:
		return nil
	case others == 0:
		return fmt.Errorf("the audit failed: %s", r.Findings[0])
	default:
		return fmt.Errorf("the audit failed: %s (and %d more)", r.Findings[0], others)
	}
}

// String returns the report for a person to read.
func (r *Report) String() string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-13s%s\n", label, fmt.Sprintf(format, args...))
	}
	line("History", "%d events in %d streams", r.Events, r.Streams)
	line("Digest", "%s", r.Digest)
	line("Accounts", "%d, with %d requests admitted and $%s of usage", r.Accounts, r.Admissions, r.Cost)
	line("Usage", "$%s at list prices, %d requests with no price, %d records voided", r.ListCost, r.UnpricedRequests, r.VoidedRecords)
	line("Credit", "%d granted - %d spent + %d refunded = %d", &r.Credit.Granted, &r.Credit.Spent, &r.Credit.Refunded, &r.Credit.Balance)
	line("Funds", "$%s added - $%s withdrawn - $%s charged = $%s", r.Funds.Added, r.Funds.Withdrawn, r.Funds.Charged, r.Funds.Balance)
	if s := r.Statement; s != nil && s.Final {
		line("Statement", "%s for %s, final", s.Account, s.Month)
	} else if s != nil {
		line("Statement", "%s for %s, not final: only what was booked up to its proof", s.Account, s.Month)
	}
	if c := r.Checkpoint; c != nil {
		line("Checkpoint", "%d events in %d streams, digest %s", c.Events, c.Streams, c.Digest)
	} else {
		line("Checkpoint", "none given, so a cut or rewritten history would not show")
	}
	if m := r.ReadModels; m != nil {
		line("Read models", "%d rows in %d tables, %d events behind the log", m.Rows, m.Tables, m.EventsBehind)
		if m.Unfilled > 0 {
			line("", "%d more tables are still being filled, and were not compared", m.Unfilled)
		}
	} else {
		line("Read models", "not compared")
	}
	if r.OK {
		return text.String() + "\nOK\n"
	}
	text.WriteString("\nFAILED\n")
	for _, finding := range r.Findings {
		fmt.Fprintf(&text, "  %s\n", finding)
	}
	if r.Unlisted > 0 {
		fmt.Fprintf(&text, "  and %d more\n", r.Unlisted)
	}
	return text.String()
}
