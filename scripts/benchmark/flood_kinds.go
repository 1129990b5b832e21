package main

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"strings"
)

const floodUser = `{"userAccount": "taken", "userPassword": "long enough", "checkPassword": "long enough"}`

// floodKind is a request to send again and again.
type floodKind struct {
	name, route string
	headers     []byte
	// A # in a small body stands for the request's number.
	body []byte
	// missing is how many bytes of the body never come.
	missing int
	// known means that it has a valid credential, and hangsUp that its sender does not wait for a reply.
	known, hangsUp bool
	// funds are its sender's, on the proxy.
	funds int
}

// many repeats a format, with each number below count once.
func many(count int, format string) (text []byte) {
	for i := range count {
		text = fmt.Appendf(text, format, i*7919%count)
	}
	return text
}

// floodKinds are what anyone can send.
func floodKinds() []floodKind {
	const form, partner = "Content-Type: application/x-www-form-urlencoded\r\n", "POST /partner/api-key/usage"
	unsigned := func(count int, format string) []byte {
		return fmt.Appendf(nil, `{%s"sign":"%064d"}`, many(count, format), 0)
	}
	return []floodKind{
		{name: "wrong tokens", route: "POST /v1/verify", headers: []byte("Authorization: Bearer klt_wrong\r\n"), body: []byte(`{"key": "k"}`)},
		{name: "metrics", route: "GET /metrics", headers: []byte("Accept-Encoding: gzip\r\n")},
		{name: "the API's description", route: "GET /openapi.yaml"},
		{name: "5,000 headers", route: "GET /readyz", headers: many(5000, "H%d: 1\r\n")},
		{name: "unsigned, 1 MiB", route: partner, body: unsigned(88_000, `"%xé":1,`)},
		{name: "unsigned, 60 KiB", route: partner, body: unsigned(1000, `"%xé":["`+strings.Repeat("é", 24)+`"],`)},
		{name: "unsigned, 4 KiB", route: partner, body: unsigned(400, `"%xé":1,`)},
		{name: "unfinished forms", route: "POST /api", headers: []byte(form), body: bytes.Repeat([]byte("a"), 64<<10-1), missing: 1},
		{name: "orders with unknown keys", route: "POST /api", headers: []byte(form), body: []byte("action=add&key=Bearer+#")},
		{name: "balances of unknown keys", route: "POST /api", headers: []byte(form), body: []byte("action=balance&key=Bearer+#")},
		{name: "wrong passwords", route: "POST /user/login", body: []byte(`{"userAccount": "user-#", "userPassword": "wrong"}`)},
		{name: "sign-ins", route: "POST /user/login", body: []byte(floodUser)},
		{name: "registrations", route: "POST /user/register", body: []byte(strings.Replace(floodUser, "taken", "user-#", 1))},
		{name: "registrations of a taken name", route: "POST /user/register", body: []byte(floodUser)},
		{name: "a new user's new pairs", route: "POST /user/regenerate/keys", known: true},
		{name: "a new user's reads", route: "GET /user/get/keys", known: true},
	}
}

// request copies no large part, since the sender shares the server's cores.
func (k floodKind) request(number int64, headers string) net.Buffers {
	body := k.body
	if len(body) < 1<<10 && bytes.Contains(body, []byte("#")) {
		body = bytes.Replace(body, []byte("#"), fmt.Append(nil, number), 1)
	}
	head := fmt.Appendf(nil, "%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n%s", k.route, len(body)+k.missing, headers)
	return net.Buffers{head, k.headers, []byte("\r\n"), body}
}

// newSession registers a user, and returns its cookie.
func (p *process) newSession() string {
	p.call("POST", "/user/register", floodUser)
	reply, err := client.Do(must(http.NewRequestWithContext(p.ctx, http.MethodPost, "http://"+p.address+"/user/login", strings.NewReader(floodUser))))
	check(err)
	defer reply.Body.Close()
	cookie := must(http.ParseSetCookie(reply.Header.Get("Set-Cookie")))
	return cookie.Name + "=" + cookie.Value
}
