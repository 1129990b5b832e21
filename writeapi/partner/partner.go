// Package partner serves the partner API's one route that changes something.
package partner

import (
	"net/http"
	"strings"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/web/dialect/partner"
	"keyledger/internal/web/httpio"
)

var (
	errName      = domain.InvalidField("name", "is required and must be a non-empty string")
	errLimit     = domain.InvalidField("totalCostLimit", "must be a non-negative number")
	errTinyLimit = domain.InvalidField("totalCostLimit", "must be 0, for no limit, or at least 0.000000000001")
)

// API is what the route works with.
type API struct {
	Ledger *commands.Ledger
	Secret string
}

// Routes returns the route.
func (a API) Routes() []httpio.Route {
	return []httpio.Route{partner.Route(a.Secret, "/partner/api-key/create", a.create)}
}

type createdKey struct {
	KeyID   domain.KeyID `json:"keyId"`
	KeyName string       `json:"keyName"`
	APIKey  string       `json:"apiKey"`
}

func (a API) create(r *http.Request, params partner.Params) (createdKey, error) {
	name := params.String("name")
	if strings.TrimSpace(name) == "" {
		return createdKey{}, errName
	}
	limit, err := costLimit(params)
	if err != nil {
		return createdKey{}, err
	}
	expiresAt, err := expiry(params)
	if err != nil {
		return createdKey{}, err
	}
	key := commands.NewPartnerKey{Name: name, CostLimit: limit, ExpiresAt: expiresAt}
	opened, err := a.Ledger.CreatePartnerKey(r.Context(), partner.Actor, key)
	return createdKey{opened.KeyID, opened.Name, opened.Secret.Bearer}, err
}

// costLimit reads a number or a numeric string. Absent, null and empty are all zero. This API's clients
// hold money in floats, so what lies past twelve places is rounded off.
func costLimit(params partner.Params) (domain.Money, error) {
	text := strings.TrimSpace(params.Text("totalCostLimit"))
	if params.Blank("totalCostLimit") {
		return domain.Money{}, nil
	}
	limit, err := domain.ParseMoneyRounded(text)
	if err != nil || limit.Sign() < 0 {
		return limit, errLimit
	}
	if _, rounded := domain.ParseMoney(text); rounded != nil && limit.Sign() == 0 {
		return limit, errTinyLimit // Rounded to zero, it would be no limit at all.
	}
	return limit, nil
}
