package server

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/app/pricefeed"
)

// PriceSource is a price list on loopback, whose answer a test can change.
type PriceSource struct {
	URL string
	// Calls counts the fetches that have begun.
	Calls  atomic.Int64
	answer atomic.Pointer[http.HandlerFunc]
}

// NewPriceSource serves a list, which is sent as a [Request]'s body is, until the test ends.
func NewPriceSource(t testing.TB, list any) *PriceSource {
	p := &PriceSource{}
	p.Lists(t, list)
	listening := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.Calls.Add(1)
		(*p.answer.Load())(w, r)
	}))
	t.Cleanup(listening.Close)
	p.URL = listening.URL
	return p
}

// Lists changes the list.
func (p *PriceSource) Lists(t testing.TB, list any) {
	text, _ := encode(t, list)
	p.Answers(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(text) })
}

// Answers replaces the list with any other answer.
func (p *PriceSource) Answers(answer http.HandlerFunc) { p.answer.Store(&answer) }

// FetchesPrices has a node fetch its prices from a URL.
func FetchesPrices(t testing.TB, address string) Option {
	parsed, err := url.Parse(address)
	require.NoError(t, err)
	return func(c *node.Config) { c.PriceSource = pricefeed.Source{URL: parsed} }
}

// Flat is an entry of a price list, with one rate a token for input and output.
func Flat(rate float64) JSON {
	return JSON{"input_cost_per_token": rate, "output_cost_per_token": rate}
}
