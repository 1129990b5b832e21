package proxy

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"keyledger/commands"
	"keyledger/internal/formats/llm"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/httpio"
	"keyledger/internal/web/relay"
)

// call is one request on its way through the proxy.
type call struct {
	*API
	w *httpio.Patient
	r *http.Request

	route      commands.Route
	protocol   *llm.Protocol
	endpoint   llm.Endpoint
	caller     commands.Caller
	query      string
	credential string

	asked llm.Call
	open  *commands.OpenCall
	// deadline is set as the call is passed on.
	deadline time.Time
	place    *throttle.Lease
	// users counts who still needs the call's place: its handler, and whoever goes on trying to book it.
	users atomic.Int32
}

func (a *API) serve(w http.ResponseWriter, r *http.Request) error {
	if relay.AllowBrowser(w, r) {
		return nil
	}
	c := &call{API: a, w: httpio.NewPatient(w), r: r}
	defer c.w.Renew()
	err := c.serve()
	if errors.Is(err, errAbort) {
		// SDKs take a reply that is cut short and closed cleanly for a whole one.
		panic(http.ErrAbortHandler)
	} else if err != nil {
		c.refuse(err)
	}
	return nil
}

func (c *call) serve() (err error) {
	ctx := c.r.Context()
	id, path, _ := strings.Cut(strings.TrimPrefix(c.r.URL.Path, root+"/"), "/")
	if c.route, err = c.books.Route(ctx, id); err != nil {
		return err
	}
	c.protocol = llm.ProtocolOf(c.route.API)
	if c.caller, err = c.books.Identify(ctx, relay.Keys(c.r)); err != nil {
		return err
	}
	httpio.KnowUnpaid(c.r, string(c.caller.Account), string(c.caller.KeyID), c.route.ID)
	var served bool
	if c.endpoint, served = c.protocol.Find(c.r.Method, "/"+path); !served {
		return errNoRoute
	}
	if c.query, err = relay.Query(c.r, c.protocol); err != nil {
		return err
	}
	c.place = c.places.Lease(string(c.caller.KeyID), string(c.caller.Account), c.route.ID)
	if err := c.place.Take(1); err != nil {
		return err
	}
	c.users.Store(1)
	defer c.leave()
	if c.endpoint.Kind == llm.Metered {
		return c.serveMetered(ctx)
	}
	return c.serveFree(ctx)
}

func (c *call) leave() {
	if c.users.Add(-1) == 0 {
		c.place.Release()
	}
}

func (c *call) serveMetered(ctx context.Context) (err error) {
	// An upload takes a while, in which the credential may be replaced and destroyed.
	if c.credential, err = c.books.Credential(ctx, c.route); err != nil {
		return err
	}
	if err := c.read(); err != nil {
		return err
	}
	if err := c.admit(ctx); err != nil {
		return err
	}
	if ctx.Err() != nil { // Nobody is waiting for it, and it has cost nothing yet.
		c.abandon(false)
		return errAbort
	}
	response, err := c.send(context.WithoutCancel(ctx))
	if err != nil {
		c.abandon(errors.Is(err, relay.ErrUnanswered))
		return err
	}
	defer response.Body.Close()
	if response.StatusCode/100 != 2 {
		c.abandon(gaveUpWaiting(response.StatusCode))
		return c.passError(response)
	}
	httpio.KnowCustomer(c.r, string(c.caller.Account)) // What is served is paid for, and so never delayed.
	return c.relay(response)
}

func (c *call) read() error {
	err := c.receive(func(body []byte) (err error) {
		c.asked, err = c.endpoint.Read(body, c.route.Upstream)
		c.asked.Size.LongContext = llm.AsksForLongContext(c.r.Header["Anthropic-Beta"])
		return err
	})
	if err != nil {
		return err
	}
	return c.resolveIDs()
}

// send passes the call on, and lets go of its body once the provider accepts it: the answer may take minutes more.
func (c *call) send(ctx context.Context) (*http.Response, error) {
	began := time.Now()
	c.deadline = began.Add(c.route.Timeout())
	response, err := c.client.Send(ctx, relay.Request{
		Method: c.r.Method, URL: c.route.URL + c.endpoint.Path + c.query, Header: relay.UpstreamHeader(c.r, c.protocol, c.credential),
		Body: c.asked.Body, Deadline: c.deadline,
	})
	c.metrics.observe(c.route.ID, response, time.Since(began))
	if err == nil {
		if response.StatusCode/100 == 2 {
			c.asked.Body = nil
			httpio.Repay(c.r)
		}
		return response, nil
	}
	c.warn("an upstream did not answer", err)
	var told error = errUpstreamAway
	if c.relaying.Err() != nil {
		told = throttle.ErrClosed
	} else if !time.Now().Before(c.deadline) {
		told = errUpstreamLate
	}
	if errors.Is(err, relay.ErrUnanswered) {
		told = errors.Join(told, relay.ErrUnanswered)
	}
	return nil, told
}

// warn logs a fault of the upstream's. What an upstream has sent may be in the error, but never the credential.
func (c *call) warn(message string, err error) {
	cause := err.Error()
	if llm.Quotes([]byte(cause), c.credential) {
		cause = strings.ReplaceAll(cause, c.credential, "[credential]")
	}
	c.logger.WarnContext(c.r.Context(), message, "upstream", c.route.ID, "key", c.caller.KeyID, "error", cause)
}
