package main

import (
	"fmt"
	"strings"
)

// proxyFlood measures other customers' calls beside each kind of flood by one.
func (b *bench) proxyFlood() {
	var wanted targets
	provider := b.provider()
	measure := func(kind floodKind) {
		server, keys := b.sell(provider, b.newStore("SQLite"), 100)
		defer server.kill()
		credential := ""
		if kind.known {
			account := decode(server.call("POST", "/v1/accounts", fmt.Sprintf(`{"name": "Flood", "funds": "%d"}`, kind.funds)))
			credential = "Authorization: Bearer " + decode(server.call("POST", "/v1/accounts/"+account.ID+"/keys", `{"name": "Key"}`)).Key + "\r\n"
		}
		server.withstand(&wanted, kind, credential, func() float64 {
			_, rate := server.chat(keys, `"stream":false`, connections, roundTime)
			return rate
		})
	}
	for _, kind := range b.picked(proxyFloodKinds()) {
		measure(kind)
	}
	wanted.require()
}

// proxyFloodKinds are the calls that cost the proxy the most, for what their sender pays.
func proxyFloodKinds() []floodKind {
	const chat, kib, mib = "POST /proxy/llm/chat/completions", 1 << 10, 1 << 20
	call := func(name, route, fields string) floodKind {
		return floodKind{name: name, route: route, body: fmt.Appendf(nil, `{%s"model":"gpt-4o-mini","max_tokens":500}`, fields), known: true}
	}
	text := func(size int) string { return `"input":"` + strings.Repeat("a", size-100) + `",` }
	// Empty messages are the slowest bytes to read, and a provider counts few tokens for what it ignores.
	messages := func(size int) string { return `"messages":[` + strings.Repeat("{},", (size-100)/3) + `{}],` }
	abandoned := call("abandoned uploads of 32 MiB", chat, text(32*mib))
	abandoned.missing, abandoned.hangsUp = 1, true
	penniless := []floodKind{
		{name: "unknown keys", route: chat, headers: []byte("Authorization: Bearer unknown\r\n")},
		{name: "unknown routes", route: "GET /proxy/llm/files", known: true},
		{name: "balances", route: "GET /proxy/llm/dashboard/billing/subscription", known: true},
		{name: "model lists", route: "GET /proxy/llm/models", known: true},
		call("token counts of 1 MiB", "POST /proxy/llm/responses/input_tokens", text(mib)),
		call("broken JSON", chat, "["),
		call("no funds", chat, ""),
		call("no funds, 4 KiB of messages", chat, messages(4*kib)),
		call("no funds, 1 MiB of messages", chat, messages(mib)),
		call("no funds, 32 MiB of fields", chat, string(many((32*mib-100)/11, `"%06x":0,`))),
		abandoned,
	}
	funded := []floodKind{
		call("refused by the provider", chat, `"user":"refused",`),
		call("paid, 60 KiB of messages", chat, messages(60*kib)),
		call("paid, 1 MiB of text", chat, text(mib)),
		call("paid, 32 MiB of text", chat, text(32*mib)),
		call("paid, 32 MiB of messages", chat, messages(32*mib)),
	}
	for i := range funded {
		funded[i].funds = 1_000_000
	}
	return append(penniless, funded...)
}
