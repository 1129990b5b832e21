package settings

import (
	"cmp"
	"regexp"
	"slices"
	"time"

	"keyledger/domain"
)

const (
	maxWebhooks = 50
	// secretOverlap is how long a replaced secret goes on signing.
	secretOverlap = 24 * time.Hour
)

// ErrWebhookNotFound means that no webhook has an id.
var ErrWebhookNotFound = &domain.Error{Kind: domain.NotFound, Code: "WEBHOOK_NOT_FOUND", Problem: "no webhook has this id"}

var webhookID = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

type (
	// WebhookSet makes a webhook, or gives its settings as they now stand. Only the first has a Secret.
	WebhookSet struct {
		ID      string        `json:"id"`
		URL     domain.Sealed `json:"url"`
		Types   []MessageType `json:"types,omitempty"`
		Enabled bool          `json:"enabled"`
		Secret  domain.Sealed `json:"secret,omitzero"`
	}
	// WebhookRotated replaces a webhook's secret. The old one also signs until GraceUntil.
	WebhookRotated struct {
		ID         string        `json:"id"`
		Secret     domain.Sealed `json:"secret"`
		GraceUntil time.Time     `json:"graceUntil"`
	}
	// WebhookDisabled turns a webhook off because its receiver has said that it is gone.
	WebhookDisabled struct {
		ID string `json:"id"`
	}
	// WebhookReplayRequested asks for a webhook's messages from a time on to be sent again.
	WebhookReplayRequested struct {
		ID    string    `json:"id"`
		Since time.Time `json:"since"`
	}
	// WebhookDeleted is the end of a webhook, and of the messages that wait for it.
	WebhookDeleted struct {
		ID string `json:"id"`
	}
	// WebhookProgressNoted is where a webhook's delivery starts from if its rows in SQL are lost.
	WebhookProgressNoted struct {
		ID     string `json:"id"`
		Serial int64  `json:"serial"`
		WebhookProgress
	}
)

// WebhookProgress is how far a webhook's delivery has come.
type WebhookProgress struct {
	// Done is an event up to which every message has been delivered or given up on.
	Done    EventRef `json:"done"`
	GivenUp int64    `json:"givenUp,omitzero"`
	// Replay is the revision of the last replay that has begun. ReplayUntil is how far delivery had come before it. Up
	// to there, only the events from ReplaySince on are sent again.
	Replay      int64     `json:"replay,omitzero"`
	ReplaySince time.Time `json:"replaySince,omitzero"`
	ReplayUntil EventRef  `json:"replayUntil,omitzero"`
}

// EventRef names an event in a way that survives a restore into another store, which its position does not.
type EventRef struct {
	Stream   string `json:"stream"`
	Revision int64  `json:"revision"`
	ID       string `json:"id"`
}

// SetWebhook makes or changes a webhook. A new one is enabled unless it says otherwise.
type SetWebhook struct {
	ID string
	// URL is empty to keep the one that the webhook has.
	URL     domain.Sealed
	Types   domain.Change[[]MessageType]
	Enabled domain.Change[bool]
	// Secret is used if the webhook is new.
	Secret domain.Sealed
}

// Set decides a [SetWebhook].
func (w Webhooks) Set(c SetWebhook) ([]domain.Event, error) {
	hook, missing := w.Find(c.ID)
	set := &WebhookSet{ID: c.ID, URL: cmp.Or(c.URL, hook.URL), Enabled: c.Enabled.Or(hook.Enabled || missing != nil)}
	set.Types = slices.Compact(slices.Sorted(slices.Values(c.Types.Or(hook.Types))))
	switch {
	case !webhookID.MatchString(c.ID):
		return nil, domain.InvalidField("id", "must be 1 to 64 letters, digits, dots, hyphens and underscores, and begin with a letter or a digit")
	case set.URL == "":
		return nil, domain.InvalidField("url", "is required")
	case slices.ContainsFunc(set.Types, func(t MessageType) bool { return !slices.Contains(messageTypes, t) }):
		return nil, domain.InvalidField("types", "must be among %q", messageTypes)
	case missing != nil && len(w) >= maxWebhooks:
		return nil, domain.InvalidField("", "there are already %d webhooks; delete one first", maxWebhooks)
	case missing != nil:
		set.Secret = c.Secret
	case set.URL == hook.URL && set.Enabled == hook.Enabled && slices.Equal(set.Types, hook.Types):
		return nil, nil
	}
	return []domain.Event{set}, nil
}

// Rotate decides a new secret.
func (w Webhooks) Rotate(id string, secret domain.Sealed, now time.Time) ([]domain.Event, error) {
	return w.on(id, &WebhookRotated{id, secret, now.Add(secretOverlap).UTC()})
}

// Replay decides to send messages again.
func (w Webhooks) Replay(id string, since, now time.Time) ([]domain.Event, error) {
	if err := domain.CheckTime("since", &since); err != nil {
		return nil, err
	} else if domain.Ahead(since, now) {
		return nil, domain.InvalidField("since", "must not be in the future")
	}
	return w.on(id, &WebhookReplayRequested{id, since.UTC()})
}

// Delete decides the end of a webhook.
func (w Webhooks) Delete(id string) ([]domain.Event, error) { return w.on(id, &WebhookDeleted{id}) }

// Disable decides to turn off a webhook whose receiver is gone, unless it has been changed meanwhile.
func (w Webhooks) Disable(gone Webhook) []domain.Event {
	if hook, err := w.Find(gone.ID); err != nil || hook.Revision != gone.Revision {
		return nil
	}
	return []domain.Event{&WebhookDisabled{gone.ID}}
}

func (w Webhooks) on(id string, event domain.Event) ([]domain.Event, error) {
	if _, err := w.Find(id); err != nil {
		return nil, err
	}
	return []domain.Event{event}, nil
}
