package console_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// troubledPrices leaves prices that are old, a source that fails, three changes that wait and a refused model.
func troubledPrices(t *testing.T, s *scene, refused string) *server.PriceSource {
	shows := func(field, value string) {
		shown := func() bool { return s.Get(t, "/v1/prices/status").Text(field) == value }
		require.Eventually(t, shown, patience, 25*time.Millisecond, field)
	}
	list := func(rate float64) JSON {
		return JSON{"wild-a": server.Flat(rate), "wild-b": server.Flat(rate), "wild-c": server.Flat(rate)}
	}
	s.Admin(t, http.MethodPut, "/v1/prices", list(1e-6)).Expect(t, http.StatusOK)
	source := server.NewPriceSource(t, list(5e-5))
	s.Server = s.Restart(t, server.FetchesPrices(t, source.URL))
	shows("source", source.URL)
	source.Answers(http.NotFound)
	s.Clock.Advance(61 * 24 * time.Hour)
	shows("lastError", "the answer was 404 Not Found, and not a price list")
	s.Verify(t, JSON{"key": s.Key(t, nil, JSON{"costLimit": "1"})["key"], "model": refused})
	shows("refusedModels", "1")
	source.Lists(t, list(5e-5))
	return source
}

func mendingPrices(t *testing.T, s scene) {
	const refused = "<img src=x>a-model-whose-name-is-far-too-long-for-one-line-of-a-narrow-phone"
	source := troubledPrices(t, &s, refused)

	chinese := s.signedIn(t, server.Auditor, "zh-CN")
	chinese.do(chromedp.EmulateViewport(360, 800))
	for _, place := range []string{"overview", "settings/prices"} {
		chinese.visit(place)
		chinese.sees("无法获取价格表", "价格已超过 60 天未更新", "大幅调价", refused)
		require.Zero(t, chinese.count(".concerns button, .concerns img"), place)
		require.LessOrEqual(t, eval[int](chinese, `document.documentElement.scrollWidth`), 360, place)
	}

	p := s.signedIn(t, server.Admin, "en-US")
	p.sees("The price list could not be fetched", "404 Not Found", "Prices are over 60 days old", "1 call refused")
	p.click("Give a price")
	p.fill("Input", "2")
	p.fill("Output", "4\r")
	p.until(`!document.querySelector('dialog, [id^=refused]')`)
	require.Len(t, s.Get(t, "/v1/prices/own").List("items"), 1)
	p.click("Try again")
	p.until(`!document.querySelector('#prices-failing, #prices-stale')`)

	p.sees("3 large price changes are waiting")
	p.click("Review")
	p.sees("Input $1.00 → $50.00", "from "+source.URL)
	p.click("Accept")
	p.sees("Accept the new price of wild-a?")
	p.click("Accept")
	p.click("Accept all 2")
	p.sees("Accept the new prices of 2 models?")
	p.click("Accept")
	p.until(`!document.querySelector('dialog, .concerns')`)
	s.Usage(t, JSON{"keyId": s.Key(t, nil, nil)["id"], "model": "wild-c"}).Has(t, JSON{"cost": "0.00005"})
}

func tellingARefusedMode(t *testing.T, s scene) {
	upstream := JSON{"api": "openai", "url": "http://127.0.0.1:1", "credential": "sk-never-sent"}
	s.Admin(t, http.MethodPut, "/v1/upstreams/llm", upstream).Expect(t, http.StatusOK)
	s.Do(t, server.Request{
		Method: http.MethodPost, Path: "/proxy/llm/responses", Token: s.Key(t, nil, nil).Text("key"),
		Body: JSON{"model": "gpt-4o", "service_tier": "warp"},
	}).Expect(t, http.StatusForbidden)
	shown := func() bool { return s.Get(t, "/v1/prices/status").Text("refusedModels") == "1" }
	require.Eventually(t, shown, patience, 25*time.Millisecond)

	p := s.signedIn(t, server.Admin, "en-US")
	p.sees("gpt-4o", "1 call refused, since it has no rate for: the service tier warp")
	p.click("Import a list")
	p.sees("Choose a price list")
}
