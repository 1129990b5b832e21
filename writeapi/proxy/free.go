package proxy

import (
	"context"
	"net/http"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain/account"
	"keyledger/internal/formats/llm"
	"keyledger/internal/web/httpio"
)

const (
	maxFreeReply = 8 << 20
	// unlimited is the balance that chat clients take for no limit.
	unlimited = "100000000"
)

// errNotListed says no more of a model than the list does.
var errNotListed = &refusal{
	status: http.StatusNotFound, code: "MODEL_NOT_FOUND", message: "this key may use no model with this name",
}

// serveFree serves a route that costs nothing, and counts as no request.
func (c *call) serveFree(ctx context.Context) error {
	allowance, err := c.books.Allowance(ctx, c.caller)
	switch {
	case err != nil:
		return err
	case c.endpoint.Kind == llm.Subscription:
		return c.showSubscription(allowance)
	case c.endpoint.Kind == llm.Spending:
		return httpio.WriteJSON(c.w, http.StatusOK, spending{"list", jsontext.Value(allowance.Spent.Times(100).String())})
	case c.freeCalls.Take(1, string(c.caller.KeyID)) != nil:
		return &account.Refusal{Code: account.CodeRateLimited, LimitedBy: account.ByKey, RetryAfter: time.Second}
	}
	if c.credential, err = c.books.Credential(ctx, c.route); err != nil {
		return err
	}
	callable := c.route.Callable(allowance)
	if c.endpoint.Kind == llm.ModelEntry && !callable(c.endpoint.Model) {
		return errNotListed
	}
	if c.endpoint.Kind == llm.Counting {
		if err := c.read(); err != nil {
			return err
		} else if !allowance.Permits(c.route.Resource, c.asked.Model) {
			return &account.Refusal{Code: account.CodeForbidden}
		}
	}
	// There is nothing to book, so this call ends with its client.
	response, err := c.send(ctx)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		return c.passError(response)
	}
	body, err := httpio.ReadAll(c.r, response.Body, maxFreeReply)
	if err == nil && c.endpoint.Kind == llm.ModelList {
		body, err = llm.FilterModels(body, callable)
	}
	if err != nil {
		c.warn("an upstream's reply cannot be passed on", err)
		return errUpstreamAway
	}
	c.passWhole(response, body)
	return nil
}

// Chat clients show a balance of hard_limit_usd - total_usage / 100, so both cover the key's own period.
type (
	subscription struct {
		Object           string         `json:"object"`
		HasPaymentMethod bool           `json:"has_payment_method"`
		SoftLimit        jsontext.Value `json:"soft_limit_usd"`
		HardLimit        jsontext.Value `json:"hard_limit_usd"`
		SystemHardLimit  jsontext.Value `json:"system_hard_limit_usd"`
		AccessUntil      int64          `json:"access_until"`
	}
	spending struct {
		Object string         `json:"object"`
		Cents  jsontext.Value `json:"total_usage"`
	}
)

func (c *call) showSubscription(allowance account.KeyAllowance) error {
	limit, until := jsontext.Value(unlimited), int64(0)
	if allowance.Left != nil {
		limit = jsontext.Value(allowance.Spent.Add(*allowance.Left).String())
	}
	if allowance.ExpiresAt != nil {
		until = allowance.ExpiresAt.Unix()
	}
	return httpio.WriteJSON(c.w, http.StatusOK, subscription{"billing_subscription", true, limit, limit, limit, until})
}
