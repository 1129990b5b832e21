package native

import (
	"net/http"
	"time"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/auth/access"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// webhookAction does something to the webhook in the path, which is then the reply.
type webhookAction func(r *http.Request, by domain.Actor, id string) (commands.IssuedWebhook, error)

func (a API) onWebhook(action webhookAction) native.Handler {
	return func(w http.ResponseWriter, r *http.Request, by access.Operator) error {
		// This comes first, so that its failure cannot lose a secret that has been made.
		deliveries, err := a.Webhooks.Deliveries(r.Context())
		if err != nil {
			return err
		}
		hook, err := action(r, by.Actor, httpio.Var(r, "id"))
		if err != nil {
			return err
		}
		form := native.WebhookOf(hook.WebhookView, deliveries[hook.Serial], by.Role)
		form.Secret = hook.Secret
		return httpio.WriteJSON(w, http.StatusOK, form)
	}
}

func (a API) setWebhook(r *http.Request, by domain.Actor, id string) (none commands.IssuedWebhook, err error) {
	var body struct {
		URL     httpio.Optional[string]                 `json:"url"`
		Types   httpio.Optional[[]settings.MessageType] `json:"types"`
		Enabled *bool                                   `json:"enabled"`
	}
	if err := readBody(r, &body); err != nil {
		return none, err
	}
	change := commands.WebhookChange{URL: body.URL.Change(), Types: body.Types.Change()}
	// A body with a URL replaces the webhook, so leaving types out means all of them. A body with no URL
	// changes only the fields that it has.
	if body.URL.Set {
		change.Types.Set = true
	}
	if body.Enabled != nil {
		change.Enabled = domain.To(*body.Enabled)
	}
	return a.Ledger.SetWebhook(r.Context(), by, id, change)
}

func (a API) rotateWebhook(r *http.Request, by domain.Actor, id string) (none commands.IssuedWebhook, err error) {
	if err := readNothing(r); err != nil {
		return none, err
	}
	return a.Ledger.RotateWebhook(r.Context(), by, id)
}

func (a API) replayWebhook(r *http.Request, by domain.Actor, id string) (hook commands.IssuedWebhook, err error) {
	var body struct {
		Since *time.Time `json:"since"`
	}
	if err := readBody(r, &body); err != nil {
		return hook, err
	} else if body.Since == nil {
		return hook, domain.InvalidField("since", "is required")
	}
	hook.WebhookView, err = a.Ledger.ReplayWebhook(r.Context(), by, id, *body.Since)
	return hook, err
}

func (a API) deleteWebhook(w http.ResponseWriter, r *http.Request, by access.Operator) error {
	return noContent(w, a.Ledger.DeleteWebhook(r.Context(), by.Actor, httpio.Var(r, "id")))
}

func (a API) testWebhook(w http.ResponseWriter, r *http.Request, _ access.Operator) error {
	if err := readNothing(r); err != nil {
		return err
	}
	answer, err := a.Webhooks.Test(r.Context(), httpio.Var(r, "id"))
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, struct {
		Delivered bool    `json:"delivered"`
		Status    *int    `json:"status"`
		Error     *string `json:"error"`
	}{answer.Problem == "", native.OrNull(answer.Status), native.OrNull(answer.Problem)})
}
