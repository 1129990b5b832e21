package native

import (
	"net/http"
	"slices"
	"strings"

	"keyledger/domain/settings"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

func (a API) webhooks(r *http.Request, by access.Operator) ([]native.Webhook, error) {
	views, err := a.Webhooks.List(r.Context())
	if err != nil || len(views) == 0 {
		return nil, err
	}
	deliveries, err := a.Webhooks.Deliveries(r.Context())
	forms := make([]native.Webhook, len(views))
	for i, view := range views {
		forms[i] = native.WebhookOf(view, deliveries[view.Serial], by.Role)
	}
	return forms, err
}

func (a API) listWebhooks(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	_, paging, err := listQuery(r)
	if err != nil {
		return err
	}
	all, err := a.webhooks(r, by)
	if err != nil {
		return err
	}
	slices.SortFunc(all, func(a, b native.Webhook) int { return strings.Compare(a.ID, b.ID) })
	return writeSorted(w, paging, all, func(hook native.Webhook) string { return hook.ID }, func(hook native.Webhook) native.Webhook { return hook })
}

func (a API) getWebhook(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	all, err := a.webhooks(r, by)
	if err != nil {
		return err
	}
	for _, hook := range all {
		if hook.ID == httpio.Var(r, "id") {
			return httpio.WriteJSON(w, http.StatusOK, hook)
		}
	}
	return settings.ErrWebhookNotFound
}
