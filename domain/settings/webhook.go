package settings

import (
	"slices"
	"time"

	"keyledger/domain"
)

// MessageType names a kind of message that a webhook can be sent.
type MessageType string

// The types of message.
const (
	ThresholdMessage   MessageType = "limit.threshold"
	ApplicationMessage MessageType = "application.received"
	KeyDisabledMessage MessageType = "key.disabled"
	KeyEnabledMessage  MessageType = "key.enabled"
	KeyRotatedMessage  MessageType = "key.rotated"
	KeyDeletedMessage  MessageType = "key.deleted"
	OrderPlacedMessage MessageType = "order.placed"
	OrderClosedMessage MessageType = "order.closed"
	UnpricedMessage    MessageType = "usage.unpriced"
	PricesMessage      MessageType = "prices.attention"
)

var messageTypes = []MessageType{
	ThresholdMessage, ApplicationMessage, KeyDisabledMessage, KeyEnabledMessage, KeyRotatedMessage, KeyDeletedMessage,
	OrderPlacedMessage, OrderClosedMessage, UnpricedMessage, PricesMessage,
}

// A webhook keeps at most this many of its latest old secrets, replays and earlier lists of types.
const (
	maxRetiringSecrets = 4
	maxReplays         = 100
	maxEarlierTypes    = 100
)

// Webhook is a receiver of messages.
type Webhook struct {
	ID string
	// Serial is the revision of the event that made it, and tells it from an earlier one with its ID.
	// Revision is that of its last change.
	Serial, Revision int64
	URL              domain.Sealed
	// Types is empty for all.
	Types     []MessageType
	Enabled   bool
	CreatedAt time.Time
	Replays   []WebhookReplay

	secret   domain.Sealed
	retiring []retiringSecret
	earlier  []earlierTypes
	// setAt is the position in the log at which Enabled was last stated.
	setAt int64
}

type retiringSecret struct {
	secret domain.Sealed
	until  time.Time
}

// earlierTypes are those that a webhook had until a position in the log.
type earlierTypes struct {
	types []MessageType
	until int64
}

// WebhookReplay is a request to send again every message from Since on. At is when it was made.
type WebhookReplay struct {
	Revision  int64
	At, Since time.Time
}

// Wants reports whether the webhook is sent messages of a type.
func (w Webhook) Wants(t MessageType) bool { return len(w.Types) == 0 || slices.Contains(w.Types, t) }

// WantedAt is Wants for an event at a position, so that what is sent does not depend on when it is read.
func (w Webhook) WantedAt(t MessageType, position int64) bool {
	if i := slices.IndexFunc(w.earlier, func(e earlierTypes) bool { return position < e.until }); i >= 0 {
		w.Types = w.earlier[i].types
	}
	return w.Wants(t)
}

// Secrets returns those that sign a message now, with the newest first.
func (w Webhook) Secrets(now time.Time) []domain.Sealed {
	secrets := []domain.Sealed{w.secret}
	for _, old := range slices.Backward(w.retiring) {
		if now.Before(old.until) {
			secrets = append(secrets, old.secret)
		}
	}
	return secrets
}

// Webhooks are those that have not been deleted, oldest first. It is immutable.
type Webhooks []Webhook

// Find returns the webhook with this id, or [ErrWebhookNotFound].
func (w Webhooks) Find(id string) (Webhook, error) {
	if i := w.index(id); i >= 0 {
		return w[i], nil
	}
	return Webhook{}, ErrWebhookNotFound
}

func (w Webhooks) index(id string) int {
	return slices.IndexFunc(w, func(hook Webhook) bool { return hook.ID == id })
}

// RestoredUpTo returns the webhooks of a log that is a copy up to a position. Those that were turned on
// only in the original are off, since the original may still be sending.
func (w Webhooks) RestoredUpTo(position int64) Webhooks {
	w = slices.Clone(w)
	for i := range w {
		w[i].Enabled = w[i].Enabled && w[i].setAt > position
	}
	return w
}

// Evolve returns the webhooks after an event of their stream, which has this revision and position.
func (w Webhooks) Evolve(event domain.Event, revision, position int64, at time.Time) Webhooks {
	w = slices.Clone(w)
	edit := func(id string, change func(*Webhook)) {
		if i := w.index(id); i >= 0 {
			w[i].Revision = revision
			change(&w[i])
		}
	}
	switch e := event.(type) {
	case *WebhookSet:
		if w.index(e.ID) < 0 {
			w = append(w, Webhook{ID: e.ID, Serial: revision, Types: e.Types, CreatedAt: at.UTC(), secret: e.Secret})
		}
		edit(e.ID, func(hook *Webhook) {
			if !slices.Equal(hook.Types, e.Types) {
				hook.earlier = keepLast(maxEarlierTypes, hook.earlier, earlierTypes{hook.Types, position})
			}
			hook.URL, hook.Types, hook.Enabled, hook.setAt = e.URL, e.Types, e.Enabled, position
		})
	case *WebhookRotated:
		edit(e.ID, func(hook *Webhook) {
			hook.secret, hook.retiring = e.Secret, keepLast(maxRetiringSecrets, hook.retiring, retiringSecret{hook.secret, e.GraceUntil})
		})
	case *WebhookDisabled:
		edit(e.ID, func(hook *Webhook) { hook.Enabled = false })
	case *WebhookReplayRequested:
		edit(e.ID, func(hook *Webhook) {
			hook.Replays = keepLast(maxReplays, hook.Replays, WebhookReplay{revision, at, e.Since})
		})
	case *WebhookDeleted:
		w = slices.DeleteFunc(w, func(hook Webhook) bool { return hook.ID == e.ID })
	}
	return w
}

// keepLast returns a new list that ends with one more item.
func keepLast[T any](limit int, list []T, item T) []T {
	return append(slices.Clip(list[max(len(list)+1-limit, 0):]), item)
}

// WebhookView is a webhook as a caller sees it.
type WebhookView struct {
	ID        string
	Serial    int64
	URL       string
	Types     []MessageType
	Enabled   bool
	CreatedAt time.Time
}

// View returns the webhook with its URL, which the caller has unsealed.
func (w Webhook) View(url string) WebhookView {
	return WebhookView{w.ID, w.Serial, url, w.Types, w.Enabled, w.CreatedAt}
}

// Delivery is how a webhook's messages are getting on.
type Delivery struct {
	Waiting, GivenUp int64
	// LastError is why the last try failed, and is empty if it did not.
	LastError   string
	LastErrorAt time.Time
}
