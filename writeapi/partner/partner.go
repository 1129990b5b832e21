// Package partner serves the partner API's one route that changes something.
package partner

import (
	"net/http"
	"strings"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/internal/dialect/partner"
	"keyledger/internal/httpio"
)

var (
	errName  = domain.InvalidField("name", "is required and must be a non-empty string")
	errLimit = domain.InvalidField("totalCostLimit", "must be a non-negative number")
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
	opened, err := a.Ledger.CreatePartnerKey(r.Context(), partner.Actor, name, limit)
	return createdKey{opened.KeyID, opened.Name, opened.Secret.Bearer}, err
}

// costLimit reads a number or a numeric string. Absent, null and empty are all zero.
func costLimit(params partner.Params) (limit domain.Money, err error) {
	value, text := params["totalCostLimit"], strings.TrimSpace(params.String("totalCostLimit"))
	switch {
	case len(value) == 0, value.Kind() == 'n', value.Kind() == '"' && text == "":
	case value.Kind() == '"':
		limit, err = domain.ParseMoney(text)
	default:
		err = limit.UnmarshalJSON(value)
	}
	if err != nil || limit.Sign() < 0 {
		return limit, errLimit
	}
	return limit, nil
}
