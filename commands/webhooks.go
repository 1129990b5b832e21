package commands

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
)

// WebhookChange makes or changes a webhook.
type WebhookChange struct {
	URL     domain.Change[string]
	Types   domain.Change[[]settings.MessageType]
	Enabled domain.Change[bool]
}

// IssuedWebhook is a webhook, with its secret if that has just been made.
type IssuedWebhook struct {
	settings.WebhookView
	Secret string
}

// SetWebhook makes a webhook, or changes the one with this id.
func (l *Ledger) SetWebhook(ctx context.Context, by domain.Actor, id string, change WebhookChange) (IssuedWebhook, error) {
	if change.URL.Set {
		if err := settings.CheckWebhookURL(change.URL.Value); err != nil {
			return IssuedWebhook{}, err
		}
	}
	key, secret := l.vault.WebhookKey(id), ""
	view, err := l.onWebhook(ctx, by, id, func(hooks settings.Webhooks, _ time.Time) ([]domain.Event, error) {
		command := settings.SetWebhook{ID: id, Types: change.Types, Enabled: change.Enabled}
		hook, missing := hooks.Find(id)
		secret = "" // This runs again after a conflict.
		if missing != nil {
			secret = newWebhookSecret()
			command.Secret = key.Seal(secret)
		}
		// Sealing is random, so a URL that is set to what it already is must be left alone.
		if current, err := key.Open(hook.URL); change.URL.Set && (err != nil || current != change.URL.Value) {
			command.URL = key.Seal(change.URL.Value)
		}
		return hooks.Set(command)
	})
	return IssuedWebhook{view, secret}, err
}

// RotateWebhook gives a webhook a new secret. For a day, messages are signed with the old one too.
func (l *Ledger) RotateWebhook(ctx context.Context, by domain.Actor, id string) (IssuedWebhook, error) {
	secret := newWebhookSecret()
	view, err := l.onWebhook(ctx, by, id, func(hooks settings.Webhooks, now time.Time) ([]domain.Event, error) {
		return hooks.Rotate(id, l.vault.WebhookKey(id).Seal(secret), now)
	})
	return IssuedWebhook{view, secret}, err
}

// ReplayWebhook has a webhook's messages from a time on sent again.
func (l *Ledger) ReplayWebhook(ctx context.Context, by domain.Actor, id string, since time.Time) (settings.WebhookView, error) {
	return l.onWebhook(ctx, by, id, func(hooks settings.Webhooks, now time.Time) ([]domain.Event, error) {
		return hooks.Replay(id, since, now)
	})
}

// DeleteWebhook ends a webhook.
func (l *Ledger) DeleteWebhook(ctx context.Context, by domain.Actor, id string) error {
	_, err := l.catalog.Webhooks.Update(ctx, by, func(hooks settings.Webhooks, _ time.Time) ([]domain.Event, error) { return hooks.Delete(id) })
	return err
}

// onWebhook makes a change, and returns the webhook as that leaves it.
func (l *Ledger) onWebhook(ctx context.Context, by domain.Actor, id string, decide func(settings.Webhooks, time.Time) ([]domain.Event, error)) (none settings.WebhookView, err error) {
	hooks, err := l.catalog.Webhooks.Update(ctx, by, decide)
	if err != nil {
		return none, err
	}
	hook, err := hooks.Find(id)
	if err != nil {
		return none, err
	}
	url, err := l.vault.WebhookKey(id).Open(hook.URL)
	return hook.View(url), err
}

// newWebhookSecret has the form that Standard Webhooks libraries read.
func newWebhookSecret() string {
	var secret [32]byte
	rand.Read(secret[:])
	return "whsec_" + base64.StdEncoding.EncodeToString(secret[:])
}
