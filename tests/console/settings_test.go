package console_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

func pricing(t *testing.T, s scene) {
	key := s.Key(t, s.Account(t, JSON{"name": "Example Ltd"}), nil)
	s.Usage(t, JSON{"keyId": key["id"], "model": "in-house", "usage": JSON{"inputTokens": 2_000_000, "outputTokens": 1_000_000}})
	s.Usage(t, JSON{"keyId": key["id"], "model": "gpt-4o", "serviceTier": "platinum", "usage": JSON{"inputTokens": 1000}})
	p := s.signedIn(t, server.Admin, "en-US")
	p.click("Charges to check\n2\n1 unpriced, 1 with warnings →")
	p.click("Give a price")
	p.fill("Input", "0.0000001\r")
	p.sees("Use at most six decimal places.")
	p.fill("Input", "0.25")
	p.fill("Output", "1.5\r")
	p.sees("Has a price now", "$0.25", "Your own")
	p.click("Charge them")
	p.click("Charge them")
	p.sees("1 call was charged.")
	s.Get(t, "/v1/keys/"+key.Text("id")).Has(t, JSON{"cost": "2.0025"})

	p.click("Set a price")
	p.fill("Model", "house-alias")
	p.fill("Input", "1")
	p.fill("Or charge it the same as", "in-house\r")
	p.sees("Give rates or another model, not both.")
	p.fill("Input", kb.Backspace+"\r")
	p.sees("Same as in-house")
	s.Usage(t, JSON{"keyId": key["id"], "model": "house-alias", "usage": JSON{"outputTokens": 2_000_000}}).Has(t, JSON{"cost": "3", "pricedAs": "in-house"})

	p.click("Import a list")
	eval[bool](p, `((picked) => {
		picked.items.add(new File(['{"listed-model": {"input_cost_per_token": 7e-6, "output_cost_per_token": 9e-6}}'], 'list.json'));
		return Boolean(document.querySelector('[type=file]').files = picked.files);
	})(new DataTransfer())`)
	p.click("Import")
	p.sees("Imported 1 model")
	p.do(chromedp.SendKeys(chromedp.CSS("input[type=search]"), "LISTED"))
	p.until(`/^listed-model\s+\$7\.00\s+\$9\.00[\s–]+Imported\s+Edit\s*$/.test(document.querySelector('tbody')?.innerText)`)

	p.click("Example Ltd")
	p.sees("platinum")
}

func managingSettings(t *testing.T, s scene) {
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) }))
	defer receiver.Close()
	p := s.signedIn(t, server.Admin, "en-US")
	p.click("Settings")
	p.click("Endpoints")
	p.click("New endpoint")
	p.fill("Name", "quotes")
	p.fill("Path", "/quotes")
	p.fill("Range start parameter", "from")
	p.fill("Range end parameter", "to\r")
	p.sees("/quotes")
	p.click("New endpoint")
	p.fill("Name", "quotes\r")
	p.sees("That name is taken.")
	p.press(kb.Escape)
	p.click("Edit")
	p.fill("Credits a call", "3\r")
	p.until(`document.querySelector('td.number').innerText === '3'`)
	s.Get(t, "/v1/endpoints/quotes").Has(t, JSON{"path": "/quotes", "credits": 3, "startParam": "from", "endParam": "to", "upstream": nil})
	p.click("Delete")
	p.click("Delete")
	p.sees("No endpoints yet")

	p.click("Webhooks")
	p.click("New webhook")
	p.fill("Name", "alerts")
	p.click("Key rotated")
	p.fill("URL", receiver.URL+"\r")
	p.sees("whsec_")
	p.click("I have saved it")
	p.click("Test")
	p.sees("accepted the test, with status 204")
	p.click("Edit")
	p.click("Send messages")
	p.click("Save")
	p.sees("Off")
	hook := s.Get(t, "/v1/webhooks/alerts").Has(t, JSON{"enabled": false})
	require.Len(t, hook["types"], 9)
	require.NotContains(t, hook["types"], "key.rotated")

	s.Admin(t, http.MethodPut, "/v1/upstreams/local", JSON{"api": "gemini", "url": receiver.URL, "credential": "a-credential-ending-1234"}).Expect(t, http.StatusOK)
	p.click("Upstreams")
	p.sees("/proxy/local")
	p.click("Edit")
	p.click("More options")
	p.fill("Largest hold (US$)", "2\r")
	p.until(`!document.querySelector('dialog')`)
	s.Get(t, "/v1/upstreams/local").Has(t, JSON{"api": "gemini", "maxHold": "2", "hint": "…1234"})

	p.click("Tokens")
	p.click("New token")
	p.fill("Name", "bookkeeping\r")
	p.sees("klt_")
	me := server.Request{Method: http.MethodGet, Path: "/v1/me", Token: eval[string](p, `document.querySelector('.secret').innerText`)}
	s.Do(t, me).Expect(t, http.StatusOK).Has(t, JSON{"role": "auditor"})
	p.click("I have saved it")
	p.click("Revoke")
	p.click("Revoke")
	p.sees("No named tokens yet")
	s.Do(t, me).Expect(t, http.StatusUnauthorized)
}

func operatingAWebhook(t *testing.T, s scene) {
	type message struct {
		header http.Header
		body   []byte
	}
	received := make(chan message, 10)
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		received <- message{r.Header, body}
	}))
	defer receiver.Close()
	next := func(kind string) (m message) {
		select {
		case m = <-received:
		case <-time.After(patience):
		}
		require.Contains(t, string(m.body), kind)
		return m
	}
	s.Admin(t, http.MethodPut, "/v1/webhooks/alerts", JSON{"url": receiver.URL}).Expect(t, http.StatusOK)
	p := s.signedIn(t, server.Admin, "en-US")
	p.visit("settings/webhooks")
	eval[bool](p, `((button) => (button.click(), button.click(), true))(`+find("button", "Test")+`)`)
	p.sees("accepted the test")
	next("webhook.test")

	s.Admin(t, http.MethodPost, "/v1/keys/"+s.Key(t, nil, nil).Text("id")+"/disable", nil).Expect(t, http.StatusOK)
	first := next("key.disabled")
	p.click("Rotate")
	p.click("Rotate")
	p.sees("whsec_")
	signer, err := standardwebhooks.NewWebhook(eval[string](p, `document.querySelector('.secret').innerText`))
	require.NoError(t, err)
	p.click("I have saved it")

	p.click("Resend")
	eval[string](p, find("label", "Since")+`.control.value = '2026-01-01T00:00'`)
	p.click("Resend")
	p.sees("The messages will be sent again.")
	again := next("key.disabled")
	require.Equal(t, first.header.Get("Webhook-Id"), again.header.Get("Webhook-Id"))
	require.NoError(t, signer.VerifyIgnoringTimestamp(again.body, again.header))
}
