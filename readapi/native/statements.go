package native

import (
	"cmp"
	"net/http"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

// totalsForm is what a statement and a row of the list of statements both have.
type totalsForm struct {
	AccountID        domain.AccountID `json:"accountId"`
	Name             string           `json:"name"`
	ExternalID       *string          `json:"externalId"`
	Month            domain.Month     `json:"month"`
	Final            bool             `json:"final"`
	AdmittedRequests int64            `json:"admittedRequests"`
	Cost             domain.Money     `json:"cost"`
	ListCost         domain.Money     `json:"listCost"`
	UnpricedRequests int64            `json:"unpricedRequests"`
}

func totalsOf(s projections.StatementSummary) totalsForm {
	return totalsForm{s.Account, s.Name, native.OrNull(s.ExternalID), s.Month, s.Final, s.AdmittedRequests, s.Cost, s.ListCost, s.UnpricedRequests}
}

type summaryForm struct {
	totalsForm
	ClosingCredit int64         `json:"closingCredit"`
	ClosingFunds  *domain.Money `json:"closingFunds"`
}

type statementForm struct {
	totalsForm
	Lines  []statementLineForm `json:"lines"`
	Keys   []statementKeyForm  `json:"keys"`
	Credit creditForm          `json:"credit"`
	Funds  *fundsForm          `json:"funds"`
	Proof  proofForm           `json:"proof"`
}

type statementLineForm struct {
	KeyID             domain.KeyID `json:"keyId"`
	KeyName           string       `json:"keyName"`
	Model             string       `json:"model"`
	UsageMonth        domain.Month `json:"usageMonth"`
	Requests          int64        `json:"requests"`
	InputTokens       int64        `json:"inputTokens"`
	OutputTokens      int64        `json:"outputTokens"`
	CacheCreateTokens int64        `json:"cacheCreateTokens"`
	CacheReadTokens   int64        `json:"cacheReadTokens"`
	Cost              domain.Money `json:"cost"`
	ListCost          domain.Money `json:"listCost"`
	UnpricedRequests  int64        `json:"unpricedRequests"`
}

type statementKeyForm struct {
	KeyID            domain.KeyID `json:"keyId"`
	KeyName          string       `json:"keyName"`
	AdmittedRequests int64        `json:"admittedRequests"`
	Credits          int64        `json:"credits"`
}

type creditForm struct {
	Opening  int64 `json:"opening"`
	Granted  int64 `json:"granted"`
	Spent    int64 `json:"spent"`
	Refunded int64 `json:"refunded"`
	Closing  int64 `json:"closing"`
}

type fundsForm struct {
	Opening domain.Money `json:"opening"`
	Added   domain.Money `json:"added"`
	Charged domain.Money `json:"charged"`
	Closing domain.Money `json:"closing"`
}

type proofForm struct {
	Stream string `json:"stream"`
	Length int64  `json:"length"`
	Hash   string `json:"hash"`
}

func statementOf(s projections.Statement) statementForm {
	form := statementForm{totalsForm: totalsOf(s.StatementSummary), Credit: creditForm(s.Credit), Funds: (*fundsForm)(s.Funds), Proof: proofForm(s.Proof)}
	for _, l := range s.Lines {
		form.Lines = append(form.Lines, statementLineForm{
			l.KeyID, l.KeyName, l.Model, l.UsageMonth, l.Requests, l.InputTokens, l.OutputTokens, l.CacheCreateTokens, l.CacheReadTokens,
			l.Cost, l.ListCost, l.UnpricedRequests,
		})
	}
	for _, key := range s.Keys {
		form.Keys = append(form.Keys, statementKeyForm(key))
	}
	return form
}

func (a API) getStatement(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, queryErr := native.Query(r, "format")
	csv, formatErr := wantsCSV(query)
	if err := cmp.Or(queryErr, formatErr); err != nil {
		return err
	}
	statement, err := a.Models.Statement(r.Context(), domain.AccountID(httpio.Var(r, "id")), domain.Month(httpio.Var(r, "month")))
	if err != nil {
		return err
	} else if csv {
		return writeStatementCSV(w, statement)
	}
	return httpio.WriteJSON(w, http.StatusOK, statementOf(statement))
}

func (a API) listStatements(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, queryErr := listQuery(r, "format")
	csv, formatErr := wantsCSV(query)
	if err := cmp.Or(queryErr, formatErr); err != nil {
		return err
	}
	month := domain.Month(httpio.Var(r, "month"))
	read := func(paging projections.Paging) (projections.Page[projections.StatementSummary], error) {
		return a.Models.Statements(r.Context(), month, paging)
	}
	if csv {
		return writeSummariesCSV(w, month, read)
	}
	page, err := read(paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, func(s projections.StatementSummary) summaryForm {
		return summaryForm{totalsOf(s), s.ClosingCredit, s.ClosingFunds}
	})
}
