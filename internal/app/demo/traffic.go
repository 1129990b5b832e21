package demo

import (
	"context"
	"crypto/rand"
	"fmt"
	"sync"
)

// caller is a key in use.
type caller struct {
	ID string `json:"id"`
	// Key is a bearer key. Without one, the caller signs with its pair.
	Key string `json:"key"`
	pair

	// pace is its requests in a usual burst.
	pace             float64
	models           []string
	resource, action string
	credits          int
}

func (w *world) add(c caller) *caller {
	w.callers = append(w.callers, &c)
	return &c
}

// traffic plays the gateway for one burst: it asks to admit each request, then reports what those
// that passed have used. They are sent together, since the ledger commits together what arrives together.
func (w *world) traffic(ctx context.Context, intensity float64) {
	var requests sync.WaitGroup
	var mu sync.Mutex
	var records []fields
	for _, c := range w.callers {
		for range int(c.pace*intensity*(0.6+0.8*w.random.Float64()) + w.random.Float64()) {
			request, record := w.request(c)
			requests.Go(func() {
				var verdict struct {
					Valid bool `json:"valid"`
				}
				if w.asGateway(ctx, "/v1/verify", request).decode(&verdict); verdict.Valid && record != nil {
					mu.Lock()
					defer mu.Unlock()
					records = append(records, record)
				}
			})
		}
	}
	if requests.Wait(); len(records) > 0 {
		w.report(ctx, records)
	}
}

// request makes up a request, and the usage that it will have if it calls a model.
func (w *world) request(c *caller) (request, usage fields) {
	request = fields{"resource": c.resource, "action": c.action, "credits": c.credits}
	if c.Key != "" {
		request["key"] = c.Key
	} else {
		query := w.sign(c.pair)
		request["signed"] = fields{
			"accessKeyId": c.AccessKey, "nonce": query.Get("SignatureNonce"), "timestamp": query.Get("Timestamp"), "signature": query.Get("Signature"),
		}
	}
	if len(c.models) == 0 {
		return request, nil
	}
	request["model"] = c.models[w.random.IntN(len(c.models))]
	return request, fields{"id": rand.Text(), "keyId": c.ID, "model": request["model"], "usage": fields{
		"inputTokens": 8000 + w.random.IntN(90_000), "outputTokens": 1000 + w.random.IntN(14_000), "cacheReadTokens": w.random.IntN(80_000),
	}}
}

func (w *world) report(ctx context.Context, records []fields) {
	var outcome struct {
		Results []struct {
			Error string `json:"error"`
		} `json:"results"`
	}
	w.asGateway(ctx, "/v1/usage", fields{"records": records}).decode(&outcome)
	for _, result := range outcome.Results {
		if result.Error != "" {
			w.fail(fmt.Errorf("a usage record was rejected: %s", result.Error))
		}
	}
}
