package native

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/web/webhook"
)

// Webhooks is what the routes need of the service that delivers to webhooks.
type Webhooks interface {
	List(ctx context.Context) ([]settings.WebhookView, error)
	// Deliveries are by their webhooks' serials. One that has not begun is left out.
	Deliveries(ctx context.Context) (map[int64]settings.Delivery, error)
	// Test sends a sample, apart from the messages that wait.
	Test(ctx context.Context, id string) (webhook.Answer, error)
}

// Webhook is a webhook as /v1 shows it.
type Webhook struct {
	ID string `json:"id"`
	// URL is null for all but admins, since a chat tool's URL is a credential.
	URL         *string                `json:"url"`
	Types       []settings.MessageType `json:"types"`
	Enabled     bool                   `json:"enabled"`
	Waiting     int64                  `json:"waiting"`
	GivenUp     int64                  `json:"givenUp"`
	LastError   *string                `json:"lastError"`
	LastErrorAt *time.Time             `json:"lastErrorAt"`
	CreatedAt   time.Time              `json:"createdAt"`
	// Secret is shown when it has just been made.
	Secret string `json:"secret,omitzero"`
}

// WebhookOf returns the /v1 form of a webhook, for an operator in a role.
func WebhookOf(w settings.WebhookView, d settings.Delivery, role domain.Role) Webhook {
	form := Webhook{
		ID: w.ID, Types: w.Types, Enabled: w.Enabled, CreatedAt: w.CreatedAt,
		Waiting: d.Waiting, GivenUp: d.GivenUp, LastError: OrNull(d.LastError), LastErrorAt: OrNull(d.LastErrorAt),
	}
	if role == domain.Admin {
		form.URL = &w.URL
	}
	return form
}
