package native

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"
	"time"

	"keyledger/domain/price"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// mostRefused is how many of the refused models the status names.
const mostRefused = 10

type (
	priceStatusForm struct {
		AsOf          time.Time     `json:"asOf"`
		Source        string        `json:"source"`
		Stale         bool          `json:"stale"`
		FetchedFrom   *string       `json:"fetchedFrom"`
		LastError     *string       `json:"lastError"`
		PendingModels int           `json:"pendingModels"`
		RefusedModels int           `json:"refusedModels"`
		MostRefused   []refusedForm `json:"mostRefused"`
	}
	refusedForm struct {
		Model string   `json:"model"`
		Modes []string `json:"modes,omitempty"`
		Calls int64    `json:"calls"`
	}
	pendingForm struct {
		Model   string       `json:"model"`
		Changes []price.Leap `json:"changes"`
	}
)

func (a API) currentPriceStatus(ctx context.Context) (form priceStatusForm, err error) {
	prices, err := a.Catalog.Prices.Current(ctx)
	if err != nil {
		return form, err
	}
	now, err := a.Catalog.Now(ctx)
	if err != nil {
		return form, err
	}
	refused, err := a.PriceFeed.Refused(ctx)
	status := prices.Status()
	form = priceStatusForm{
		AsOf: status.AsOf.UTC(), Source: status.Source, Stale: status.Stale(now.Time),
		FetchedFrom: native.OrNull(status.FetchedFrom), LastError: native.OrNull(status.LastError),
		PendingModels: len(prices.Pending()), RefusedModels: len(refused),
	}
	for _, model := range refused[:min(len(refused), mostRefused)] {
		form.MostRefused = append(form.MostRefused, refusedForm(model))
	}
	return form, err
}

func (a API) priceStatus(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	form, err := a.currentPriceStatus(r.Context())
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, form)
}

func (a API) listPending(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	prices, err := a.Catalog.Prices.Current(r.Context())
	if err != nil {
		return err
	}
	name := func(model string) string { return model }
	return writeSorted(w, paging, prices.Pending(), name, func(model string) pendingForm {
		form := pendingForm{Model: model}
		for _, leap := range prices.Held(model).Leaps {
			leap.Tier = cmp.Or(leap.Tier, "standard")
			form.Changes = append(form.Changes, leap)
		}
		return form
	})
}

func (a API) listRefused(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	refused, err := a.PriceFeed.Refused(r.Context())
	if err != nil {
		return err
	}
	// Counts move between pages, and names do not.
	slices.SortFunc(refused, func(a, b price.Refused) int { return strings.Compare(a.Model, b.Model) })
	name := func(model price.Refused) string { return model.Model }
	return writeSorted(w, paging, refused, name, func(model price.Refused) refusedForm { return refusedForm(model) })
}
