package native

import (
	"net/http"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

func (a API) me(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	now, err := a.Catalog.Now(r.Context())
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Role  domain.Role  `json:"role"`
		Actor domain.Actor `json:"actor"`
		// Today is the ledger's, which need not be the caller's.
		Today domain.Day `json:"today"`
	}{by.Role, by.Actor, now.Day})
}

// lag is not part of the overview, which like every query fails when the lag matters most.
func (a API) lag(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	lag, err := a.Models.Lag(r.Context())
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Milliseconds int64 `json:"milliseconds"`
	}{lag.Milliseconds()})
}

type (
	activityForm struct {
		Requests int64        `json:"requests"`
		Cost     domain.Money `json:"cost"`
	}
	activeDayForm struct {
		Day domain.Day `json:"day"`
		activityForm
	}
	rankedAccountForm struct {
		ID   domain.AccountID `json:"id"`
		Name string           `json:"name"`
		activityForm
	}
	rankedModelForm struct {
		Model    string `json:"model"`
		Requests int64  `json:"requests"`
		// Cost is null, not zero, when none of the requests had a price.
		Cost *domain.Money `json:"cost"`
	}
	nearAccountForm struct {
		ID    domain.AccountID  `json:"id"`
		Name  string            `json:"name"`
		Meter account.MeterKind `json:"meter"`
		Used  domain.Money      `json:"used"`
		Limit domain.Money      `json:"limit"`
	}
	overviewForm struct {
		Timezone            string              `json:"timezone"`
		Days                []activeDayForm     `json:"days"`
		Total               activityForm        `json:"total"`
		WaitingApplications int64               `json:"waitingApplications"`
		UnpricedRecords     int64               `json:"unpricedRecords"`
		UnpricedModels      []unpricedForm      `json:"unpricedModels"`
		WarnedRecords       int64               `json:"warnedRecords"`
		WarnedModels        []unpricedForm      `json:"warnedModels"`
		RankedSince         domain.Day          `json:"rankedSince"`
		TopModels           []rankedModelForm   `json:"topModels"`
		TopAccounts         []rankedAccountForm `json:"topAccounts"`
		NearLimits          []native.Key        `json:"nearLimits"`
		UncheckedKeys       int                 `json:"uncheckedKeys"`
		AccountsNearLimits  []nearAccountForm   `json:"accountsNearLimits"`
		UncheckedAccounts   int                 `json:"uncheckedAccounts"`
		Prices              priceStatusForm     `json:"prices"`
	}
)

func (a API) overview(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	now, err := a.Catalog.Now(r.Context())
	if err != nil {
		return err
	}
	o, err := a.Models.Overview(r.Context())
	if err != nil {
		return err
	}
	form := overviewOf(o, now.Time.Location().String())
	if form.Prices, err = a.currentPriceStatus(r.Context()); err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, form)
}

func overviewOf(o projections.Overview, timezone string) overviewForm {
	form := overviewForm{
		Timezone: timezone, Total: activityForm(o.Total), WaitingApplications: o.WaitingApplications,
		UnpricedRecords: o.UnpricedRecords, WarnedRecords: o.WarnedRecords, RankedSince: o.Since, UncheckedKeys: o.UncheckedKeys,
		UncheckedAccounts: o.UncheckedAccounts,
	}
	for _, day := range o.Days {
		form.Days = append(form.Days, activeDayForm{day.Day, activityForm(day.Activity)})
	}
	for _, model := range o.UnpricedModels {
		form.UnpricedModels = append(form.UnpricedModels, unpricedForm(model))
	}
	for _, model := range o.WarnedModels {
		form.WarnedModels = append(form.WarnedModels, unpricedForm(model))
	}
	for _, model := range o.TopModels {
		form.TopModels = append(form.TopModels, rankedModelForm{model.Model, model.Requests, costOrNull(model.Cost, model.Requests, model.UnpricedRequests)})
	}
	for _, account := range o.TopAccounts {
		form.TopAccounts = append(form.TopAccounts, rankedAccountForm{account.ID, account.Name, activityForm(account.Activity)})
	}
	for _, key := range o.NearLimits {
		form.NearLimits = append(form.NearLimits, native.KeyOf(key))
	}
	for _, near := range o.AccountsNearLimits {
		form.AccountsNearLimits = append(form.AccountsNearLimits, nearAccountForm{near.ID, near.Name, near.Meter, near.Used, near.Limit})
	}
	return form
}
