package client

import (
	"slices"

	"keyledger/domain"
	"keyledger/internal/formats/usagefile"
)

// maxListed bounds each list in a summary.
const maxListed = 100

// Summary is what became of the records that the server has answered for.
type Summary struct {
	Recorded  int64 `json:"recorded"`
	Duplicate int64 `json:"duplicate"`
	Rejected  int64 `json:"rejected"`
	// Unpriced counts the recorded ones whose model has no price, and Cost sums the others.
	Unpriced int64        `json:"unpriced"`
	Cost     domain.Money `json:"cost"`
	// Replaced counts the earlier records that were voided for newer figures, and ReplacedCost sums them.
	Replaced     int64        `json:"replaced,omitzero"`
	ReplacedCost domain.Money `json:"replacedCost,omitzero"`
	// StillVoid counts the duplicates whose record has been voided, and so is not on the bill.
	StillVoid int64 `json:"stillVoid,omitzero"`
	// Changed counts the rejected records of a known export that the server has with other figures.
	Changed int64 `json:"-"`
	// Rejections are the first hundred.
	Rejections []Rejection `json:"rejections,omitempty"`
	// Warned counts the recorded ones that have a warning. Warnings are the first hundred that differ.
	Warned   int64     `json:"warned,omitzero"`
	Warnings []Warning `json:"warnings,omitempty"`
	// PricedAs gives the price list's name for each model that it has under another.
	PricedAs map[string]string `json:"pricedAs,omitempty"`
}

// Answered returns the number of records that the summary covers.
func (s Summary) Answered() int64 { return s.Recorded + s.Duplicate + s.Rejected }

// Rejection is a record that the server refused.
type Rejection struct {
	Line  int    `json:"line"`
	ID    string `json:"id"`
	Error string `json:"error"`
}

// Warning is one reason why costs may be wrong, with the records that have it.
type Warning struct {
	Text      string `json:"text"`
	Records   int64  `json:"records"`
	FirstLine int    `json:"firstLine"`
}

// result is the server's answer on one record.
type result struct {
	Status   string        `json:"status"`
	Cost     *domain.Money `json:"cost"`
	Error    string        `json:"error"`
	Code     string        `json:"code"`
	Warnings []string      `json:"warnings"`
	PricedAs string        `json:"pricedAs"`
	Voided   bool          `json:"voided"`
}

func (r result) cost() domain.Money {
	if r.Cost == nil {
		return domain.Money{}
	}
	return *r.Cost
}

func (s *Summary) add(record usagefile.Record, r result) {
	switch r.Status {
	case "duplicate":
		s.Duplicate++
		if r.Voided {
			s.StillVoid++
		}
	case "rejected":
		s.Rejected, s.Rejections = s.Rejected+1, reject(s.Rejections, record, r)
		if isChanged(record, r) {
			s.Changed++
		}
	default:
		s.Recorded, s.Cost = s.Recorded+1, s.Cost.Add(r.cost())
		if r.Cost == nil {
			s.Unpriced++
		}
		if r.PricedAs != "" && r.PricedAs != record.Model && len(s.PricedAs) < maxListed {
			if s.PricedAs == nil {
				s.PricedAs = map[string]string{}
			}
			s.PricedAs[record.Model] = printable(r.PricedAs)
		}
		s.warn(record.Line, r.Warnings)
	}
}

func (s *Summary) warn(line int, warnings []string) {
	s.Warned += int64(min(len(warnings), 1))
	for _, text := range warnings {
		text = printable(text)
		if i := slices.IndexFunc(s.Warnings, func(w Warning) bool { return w.Text == text }); i >= 0 {
			s.Warnings[i].Records++
		} else if len(s.Warnings) < maxListed {
			s.Warnings = append(s.Warnings, Warning{text, 1, line})
		}
	}
}

func reject(listed []Rejection, record usagefile.Record, r result) []Rejection {
	if len(listed) == maxListed {
		return listed
	}
	return append(listed, Rejection{record.Line, record.ID, printable(r.Error)})
}
