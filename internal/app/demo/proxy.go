package demo

import (
	"context"
	"crypto/rand"
	"net"
	"net/http"
	"time"

	"keyledger/internal/web/standin"
)

// openProxy starts a stand-in provider on loopback, makes it an upstream under each API, and issues a prepaid key.
// The same server receives the demo's webhook.
func (d *Demo) openProxy(ctx context.Context) error {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	provider := standin.Provider{Credential: "sk-" + rand.Text(), Pause: 60 * time.Millisecond}
	routes := http.NewServeMux()
	routes.Handle("/", provider)
	routes.HandleFunc("POST /alerts", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	d.provider = &http.Server{Handler: routes, ReadHeaderTimeout: time.Minute}
	go func() { _ = d.provider.Serve(listener) }() // It ends when the demo closes it.

	w, url := d.world, "http://"+listener.Addr().String()
	for _, upstream := range [][2]string{{"openai", url + "/v1"}, {"anthropic", url}, {"gemini", url}} {
		w.asAdmin(ctx, http.MethodPut, "/v1/upstreams/"+upstream[0], fields{"api": upstream[0], "url": upstream[1], "credential": provider.Credential})
	}
	w.asAdmin(ctx, http.MethodPut, "/v1/webhooks/alerts", fields{"url": url + "/alerts"})
	var issued struct {
		Key string `json:"key"`
	}
	trial := w.openAccount(ctx, "Proxy trial", fields{"funds": "20", "priceMultiplier": "1.2"})
	w.asAdmin(ctx, http.MethodPost, "/v1/accounts/"+trial.ID+"/keys", fields{"name": "Proxy trial"}).decode(&issued)
	d.ProxyKey = issued.Key
	return w.takeError()
}
