package audit

import (
	"errors"
	"fmt"
	"io"
	"maps"

	"github.com/go-json-experiment/json"

	"keyledger/domain"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
)

// Statement is what an account's statement for a month claims.
type Statement struct {
	Account domain.AccountID `json:"accountId"`
	Month   domain.Month     `json:"month"`
	Final   bool             `json:"final"`

	proof   history.Tip
	figures sheet
	// funded means that the statement's funds are not null.
	funded bool
}

// figure names a number in a statement: one of its own, or one of a part, such as a line or the credit.
type figure struct{ part, field string }

func (f figure) String() string {
	if f.part == "" {
		return f.field
	}
	return f.part + "." + f.field
}

// sheet holds a statement's numbers. One that is not there is zero.
type sheet map[figure]Dollars

func (s sheet) add(part, field string, amount Dollars) {
	s[figure{part, field}] = s[figure{part, field}].plus(amount)
}

func linePart(key domain.KeyID, model string, usageMonth domain.Month) string {
	return fmt.Sprintf("lines[%s %q %s]", key, model, usageMonth)
}

func keyPart(key domain.KeyID) string { return "keys[" + string(key) + "]" }

// The file's numbers are all read as money, which holds any count exactly.
type (
	statementFile struct {
		Statement
		statementTotals
		Lines []struct {
			KeyID      domain.KeyID `json:"keyId"`
			Model      string       `json:"model"`
			UsageMonth domain.Month `json:"usageMonth"`
			statementTotals
			Requests          domain.Money `json:"requests"`
			InputTokens       domain.Money `json:"inputTokens"`
			OutputTokens      domain.Money `json:"outputTokens"`
			CacheCreateTokens domain.Money `json:"cacheCreateTokens"`
			CacheReadTokens   domain.Money `json:"cacheReadTokens"`
		} `json:"lines"`
		Keys []struct {
			KeyID            domain.KeyID `json:"keyId"`
			AdmittedRequests domain.Money `json:"admittedRequests"`
			Credits          domain.Money `json:"credits"`
		} `json:"keys"`
		AdmittedRequests domain.Money            `json:"admittedRequests"`
		Credit           map[string]domain.Money `json:"credit"`
		Funds            map[string]domain.Money `json:"funds"`
		Proof            *struct {
			Stream string        `json:"stream"`
			Length int64         `json:"length"`
			Hash   eventlog.Hash `json:"hash"`
		} `json:"proof"`
	}
	statementTotals struct {
		Cost             domain.Money `json:"cost"`
		ListCost         domain.Money `json:"listCost"`
		UnpricedRequests domain.Money `json:"unpricedRequests"`
	}
)

// ReadStatement reads one account's statement as the API gives it, however an editor has saved it since.
func ReadStatement(r io.Reader) (*Statement, error) {
	const want = "it is not the JSON of GET /v1/accounts/{id}/statements/{month}"
	var file statementFile
	if err := json.UnmarshalRead(asUTF8(r), &file); err != nil {
		return nil, fmt.Errorf("%s: %w", want, err)
	}
	switch {
	case file.Proof == nil || file.Proof.Length < 0 || !file.Month.Valid():
		return nil, errors.New(want + ": it needs a month and a proof")
	case !file.Account.Valid() || file.Proof.Stream != history.AccountStream(file.Account):
		return nil, errors.New("its proof is not of the stream of its accountId")
	}
	s := file.Statement
	s.proof, s.figures, s.funded = history.Tip{Length: file.Proof.Length, Hash: file.Proof.Hash}, sheet{}, file.Funds != nil
	// A line that is given twice counts twice, as it would for whoever adds up the bill.
	claim := func(part string, fields map[string]domain.Money) {
		for field, amount := range fields {
			s.figures.add(part, field, dollarsOf(amount))
		}
	}
	claim("", file.with(map[string]domain.Money{"admittedRequests": file.AdmittedRequests}))
	claim("credit", file.Credit)
	claim("funds", file.Funds)
	for _, l := range file.Lines {
		claim(linePart(l.KeyID, l.Model, l.UsageMonth), l.with(map[string]domain.Money{
			"requests": l.Requests, "inputTokens": l.InputTokens, "outputTokens": l.OutputTokens,
			"cacheCreateTokens": l.CacheCreateTokens, "cacheReadTokens": l.CacheReadTokens,
		}))
	}
	for _, key := range file.Keys {
		claim(keyPart(key.KeyID), map[string]domain.Money{"admittedRequests": key.AdmittedRequests, "credits": key.Credits})
	}
	return &s, nil
}

func (t statementTotals) with(fields map[string]domain.Money) map[string]domain.Money {
	maps.Copy(fields, map[string]domain.Money{"cost": t.Cost, "listCost": t.ListCost, "unpricedRequests": t.UnpricedRequests})
	return fields
}
