package native

import (
	"net/http"
	"slices"
	"strings"

	"keyledger/domain/settings"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
)

func (a API) listTokens(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	tokens, err := a.Catalog.Tokens.Current(r.Context())
	if err != nil {
		return err
	}
	sorted := slices.SortedFunc(slices.Values(tokens), func(a, b settings.Token) int { return strings.Compare(a.ID, b.ID) })
	return writeSorted(w, paging, sorted, func(t settings.Token) string { return t.ID }, native.TokenOf)
}
