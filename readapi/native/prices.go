package native

import (
	"cmp"
	"net/http"

	"keyledger/domain"
	"keyledger/domain/price"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/projections"
)

type priceForm struct {
	Model   string     `json:"model"`
	BuiltIn bool       `json:"builtIn"`
	Bands   []bandForm `json:"bands"`
	// PricedAs is the entry that the model is charged by, if that has another name.
	PricedAs    string                  `json:"pricedAs,omitzero"`
	Own         bool                    `json:"own,omitzero"`
	SameAs      string                  `json:"sameAs,omitzero"`
	Media       []price.MediaBand       `json:"media,omitzero"`
	Search      *domain.Money           `json:"search,omitzero"`
	SearchLow   *domain.Money           `json:"searchLow,omitzero"`
	SearchHigh  *domain.Money           `json:"searchHigh,omitzero"`
	OffPeak     *price.OffPeak          `json:"offPeak,omitzero"`
	Ignored     []string                `json:"ignored,omitzero"`
	Multipliers map[string]domain.Money `json:"multipliers,omitzero"`
	MaxInput    int64                   `json:"maxInputTokens,omitzero"`
	MaxOutput   int64                   `json:"maxOutputTokens,omitzero"`
}

type bandForm struct {
	Tier  price.ServiceTier `json:"serviceTier"`
	Above int64             `json:"above"`
	price.Rates
}

// priceOf shows what a name is charged, which may be another entry's price.
func priceOf(prices price.List, model string) priceForm {
	own, isOwn := prices.Own(model)
	form := priceForm{Model: model, Own: isOwn, SameAs: own.SameAs}
	quote := prices.Quote(model)
	if quote == nil {
		return form
	}
	if quote.Name != model {
		form.PricedAs = quote.Name
	}
	form.Own, form.BuiltIn = quote.Own, !quote.Own && !prices.Imported(quote.Name)
	form.Search, form.Multipliers, form.MaxInput, form.MaxOutput = quote.Search, quote.Multipliers, quote.MaxInput, quote.MaxOutput
	form.SearchLow, form.SearchHigh, form.OffPeak = quote.SearchLow, quote.SearchHigh, quote.OffPeak
	for _, ignored := range quote.Ignored {
		form.Ignored = append(form.Ignored, ignored.Key)
	}
	for _, band := range quote.Price {
		form.Bands = append(form.Bands, bandForm{cmp.Or(band.Tier, "standard"), band.Above, band.Rates})
	}
	for _, band := range quote.Media {
		band.Tier = cmp.Or(band.Tier, "standard")
		form.Media = append(form.Media, band)
	}
	return form
}

func (a API) listPrices(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	return a.writePrices(w, r, price.List.Models, func(prices price.List, model string) bool { return prices.Quote(model) != nil })
}

func (a API) listOwnPrices(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	return a.writePrices(w, r, price.List.OwnModels, func(prices price.List, model string) bool {
		_, own := prices.Own(model)
		return own
	})
}

// writePrices lists all of some models or, if the query names a model, that one if it is wanted.
func (a API) writePrices(w http.ResponseWriter, r *http.Request, all func(price.List) []string, wanted func(price.List, string) bool) error {
	query, paging, err := listQuery(r, "model")
	if err != nil {
		return err
	}
	prices, err := a.Catalog.Prices.Current(r.Context())
	if err != nil {
		return err
	}
	var models []string
	if model := query.Get("model"); model == "" {
		models = all(prices)
	} else if wanted(prices, model) {
		models = []string{model}
	}
	return writeSorted(w, paging, models, func(model string) string { return model }, func(model string) priceForm { return priceOf(prices, model) })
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
