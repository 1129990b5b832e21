package demo

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/go-json-experiment/json"

	"keyledger/internal/app/node"
	"keyledger/internal/auth/signature"
)

// fields is a request's JSON body.
type fields map[string]any

// client calls a node's handler in process. It keeps the first failure, so that a story reads as one.
type client struct {
	handler       http.Handler
	clock         *clock
	secrets       node.Secrets
	adminPassword string

	mu  sync.Mutex
	err error
}

func (c *client) fail(err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.err = cmp.Or(c.err, err)
}

func (c *client) takeError() (err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	err, c.err = c.err, nil
	return err
}

// reply is a response, written to memory.
type reply struct {
	bytes.Buffer
	header http.Header
	status int
	client *client
}

func (r *reply) Header() http.Header    { return r.header }
func (r *reply) WriteHeader(status int) { r.status = status }

func (r *reply) decode(target any) { r.client.fail(json.Unmarshal(r.Bytes(), target)) }

// data returns what the partner-facing APIs wrap in their replies.
func data[T any](r *reply) T {
	var wrapped struct {
		Data T `json:"data"`
	}
	r.decode(&wrapped)
	return wrapped.Data
}

func (c *client) send(ctx context.Context, method, target string, header http.Header, body []byte) *reply {
	r := &reply{header: http.Header{}, status: http.StatusOK, client: c}
	request, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(body))
	if c.fail(err); err != nil {
		return r
	}
	request.Header, request.RemoteAddr = header, "127.0.0.1:0"
	if c.handler.ServeHTTP(r, request); r.status >= http.StatusBadRequest {
		c.fail(fmt.Errorf("%s %s answered %d: %s", method, request.URL.Path, r.status, bytes.TrimSpace(r.Bytes())))
	}
	return r
}

func (c *client) sendJSON(ctx context.Context, method, target string, header http.Header, body fields) *reply {
	text, err := json.Marshal(body)
	c.fail(err)
	header.Set("Content-Type", "application/json")
	return c.send(ctx, method, target, header, text)
}

func bearer(token string) http.Header { return http.Header{"Authorization": {"Bearer " + token}} }

func (c *client) asAdmin(ctx context.Context, method, path string, body fields) *reply {
	return c.sendJSON(ctx, method, path, bearer(c.secrets.AdminToken), body)
}

func (c *client) asGateway(ctx context.Context, path string, body fields) *reply {
	return c.sendJSON(ctx, http.MethodPost, path, bearer(c.secrets.GatewayToken), body)
}

func (c *client) asPartner(ctx context.Context, path string, body fields) *reply {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(body)) {
		pairs = append(pairs, fmt.Sprint(name, "=", body[name]))
	}
	body["sign"] = fmt.Sprintf("%X", sha256.Sum256([]byte(strings.Join(pairs, "&")+c.secrets.PartnerSecret)))
	return c.sendJSON(ctx, http.MethodPost, path, http.Header{}, body)
}

// pair is an access key with its secret.
type pair struct {
	AccessKey string `json:"accessKey"`
	SecretKey string `json:"secretKey"`
}

func (c *client) sign(p pair) url.Values {
	return signature.SignQuery(p.AccessKey, p.SecretKey, rand.Text(), c.clock.now())
}

func (c *client) asDistributor(ctx context.Context, master pair, method, path string, body fields) *reply {
	return c.sendJSON(ctx, method, "/api/upgrade/v2/distributor/"+path+"?"+c.sign(master).Encode(), http.Header{}, body)
}

// asUser also looks in the reply for a failure, since the users' API always answers 200.
func (c *client) asUser(ctx context.Context, cookie, path string, body fields) *reply {
	r := c.sendJSON(ctx, http.MethodPost, path, http.Header{"Cookie": {cookie}}, body)
	var outcome struct {
		Code int `json:"code"`
	}
	if r.decode(&outcome); outcome.Code != 0 {
		c.fail(fmt.Errorf("POST %s answered %s", path, bytes.TrimSpace(r.Bytes())))
	}
	return r
}

func (c *client) sendForm(ctx context.Context, path string, form url.Values) *reply {
	return c.send(ctx, http.MethodPost, path, http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}, []byte(form.Encode()))
}
