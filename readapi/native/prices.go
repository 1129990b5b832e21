package native

import (
	"cmp"
	"net/http"
	"slices"

	"keyledger/domain"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/projections"
)

type priceForm struct {
	Model   string     `json:"model"`
	BuiltIn bool       `json:"builtIn"`
	Bands   []bandForm `json:"bands"`
}

type bandForm struct {
	Tier  domain.ServiceTier `json:"serviceTier"`
	Above int64              `json:"above"`
	domain.Rates
}

func (a API) listPrices(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	query, paging, err := listQuery(r, "model")
	if err != nil {
		return err
	}
	prices, err := a.Catalog.Prices.Current(r.Context())
	if err != nil {
		return err
	}
	models := prices.Models()
	if wanted := query.Get("model"); wanted != "" {
		models = slices.DeleteFunc(models, func(model string) bool { return model != wanted })
	}
	return writeSorted(w, paging, models, func(model string) string { return model }, func(model string) priceForm {
		form := priceForm{Model: model, BuiltIn: !prices.Imported(model)}
		for _, band := range prices.Price(model) {
			form.Bands = append(form.Bands, bandForm{cmp.Or(band.Tier, "standard"), band.Above, band.Rates})
		}
		return form
	})
}

type unpricedForm struct {
	Model   string `json:"model"`
	Records int64  `json:"records"`
}

func (a API) listUnpriced(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	page, err := a.Models.UnpricedModels(r.Context(), paging)
	if err != nil {
		return err
	}
	return native.WriteList(w, page.Items, page.Next, func(row projections.UnpricedModel) unpricedForm { return unpricedForm(row) })
}
