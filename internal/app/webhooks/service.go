// Package webhooks delivers what happens in the log to the operator's receivers.
//
// One projector at a time holds a lease, and runs a courier for each webhook. A courier is a watermill
// router with two handlers: one turns the log's events into a queue in SQL, and one sends the queue's first
// message until it is accepted. So a backlog is on disk, and a receiver holds up only its own courier.
package webhooks

import (
	"context"
	"crypto/rand"
	"embed"
	"log/slog"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"keyledger/domain"
	"keyledger/domain/settings"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/internal/web/webhook"
)

//go:embed migrations/*.sql
var migrations embed.FS

const (
	system domain.Actor = "system"
	// tryTimeout is how long a receiver has to answer.
	tryTimeout = 15 * time.Second
)

// Config is what a [Service] works with.
type Config struct {
	DB      *sqldb.DB
	Log     eventlog.Log
	Vault   *seal.Vault
	Catalog *catalog.Catalog
	Clock   func() time.Time
	Logger  *slog.Logger
}

// Service shows webhooks on any node, and delivers to them on a node that calls [Service.Deliver].
type Service struct {
	config   Config
	client   *webhook.Client
	lease    *lease
	failures *prometheus.CounterVec
}

// Open migrates the service's tables.
func Open(ctx context.Context, config Config) (*Service, error) {
	s := &Service{config: config, client: webhook.NewClient(), lease: newLease(config.DB), failures: newFailures()}
	return s, config.DB.Migrate(ctx, "webhooks", migrations)
}

// List returns the webhooks, oldest first.
func (s *Service) List(ctx context.Context) ([]settings.WebhookView, error) {
	hooks, err := s.config.Catalog.Webhooks.Current(ctx)
	if err != nil {
		return nil, err
	}
	views := make([]settings.WebhookView, len(hooks))
	for i, hook := range hooks {
		url, err := s.config.Vault.WebhookKey(hook.ID).Open(hook.URL)
		if err != nil {
			return nil, err
		}
		views[i] = hook.View(url)
	}
	return views, nil
}

// Deliveries returns how each webhook is getting on, by its serial. It reads one row for each.
func (s *Service) Deliveries(ctx context.Context) (map[int64]settings.Delivery, error) {
	all, err := loadProgress(ctx, s.config.DB)
	deliveries := make(map[int64]settings.Delivery, len(all))
	for serial, p := range all {
		deliveries[serial] = settings.Delivery{Waiting: p.waiting(), GivenUp: p.GivenUp, LastError: p.LastError, LastErrorAt: p.LastErrorAt}
	}
	return deliveries, err
}

// Test sends a sample to a webhook, enabled or not, and changes nothing.
func (s *Service) Test(ctx context.Context, id string) (none webhook.Answer, err error) {
	hooks, err := s.config.Catalog.Webhooks.Current(ctx)
	if err != nil {
		return none, err
	}
	hook, err := hooks.Find(id)
	if err != nil {
		return none, err
	}
	body, err := sample(id).encode(s.config.Clock())
	if err != nil {
		return none, err
	}
	ctx, cancel := context.WithTimeout(ctx, tryTimeout)
	defer cancel()
	return s.send(ctx, hook, idPrefix+rand.Text(), body)
}

func (s *Service) send(ctx context.Context, hook settings.Webhook, id string, body []byte) (none webhook.Answer, err error) {
	key, now := s.config.Vault.WebhookKey(hook.ID), s.config.Clock()
	var to webhook.Receiver
	if to.URL, err = key.Open(hook.URL); err != nil {
		return none, err
	}
	for _, sealed := range hook.Secrets(now) {
		secret, err := key.Open(sealed)
		if err != nil {
			return none, err
		}
		to.Secrets = append(to.Secrets, secret)
	}
	return s.client.Send(ctx, to, id, body, now), nil
}
