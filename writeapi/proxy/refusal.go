package proxy

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"keyledger/domain/account"
	"keyledger/internal/formats/llm"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

// longestRetry is the most seconds that an SDK is left to sleep before it tries again.
const longestRetry = 60

// refusal is an answer in the proxy's own words.
type refusal struct {
	status        int
	code, message string
	// retryAfter is in seconds, and zero where waiting does not help.
	retryAfter int64
}

func (r *refusal) Error() string { return r.message }

var (
	errNoRoute            = &refusal{status: http.StatusNotFound, code: httpio.ErrNoRoute.Code, message: "the proxy does not serve this method and path"}
	errUpstreamAway       = &refusal{status: http.StatusBadGateway, code: "UPSTREAM_FAILED", message: "the provider gave no usable answer; nothing was charged"}
	errUpstreamLate       = &refusal{status: http.StatusGatewayTimeout, code: "UPSTREAM_TIMEOUT", message: "the provider did not answer in time; nothing was charged"}
	errUpstreamCredential = &refusal{
		status: http.StatusBadGateway, code: "UPSTREAM_CREDENTIAL",
		message: "the provider refused this service's own credential; your key is not at fault, and nothing was charged",
	}
)

func refusalOf(err error) *refusal {
	if own, ok := errors.AsType[*refusal](err); ok {
		return own
	}
	refused, ok := errors.AsType[*account.Refusal](err)
	if !ok {
		r := &refusal{status: httpio.Status(err), code: native.CodeOf(err), message: httpio.Explain(err, nil)}
		if r.status == http.StatusTooManyRequests || r.status == http.StatusServiceUnavailable {
			r.retryAfter = 1
		}
		return r
	}
	problem := native.RefusalOf(refused.Code)
	r := &refusal{problem.Status, problem.Code, problem.Detail, refused.RetryAfterSeconds()}
	lack, forPrice := errors.AsType[*account.Unchargeable](err)
	switch short, forMoney := errors.AsType[*account.Shortfall](err); {
	case refused.Code == account.CodeForbidden:
		r.message = "the key may not use this model, or this upstream"
	case forPrice && lack.Mode != "":
		r.message = fmt.Sprintf("the model %s has no rate for %.100s, so this call could not be charged", lack.Model, lack.Mode)
	case forPrice:
		r.message = fmt.Sprintf("the model %s has no price for this call, and the key has a limit on money", lack.Model)
	case !forMoney:
	case short.Crowded:
		r.status, r.retryAfter = http.StatusTooManyRequests, 1
		r.message = fmt.Sprintf("calls in progress are holding too much of the $%s that is left, and this one has waited for them; try again", short.Left)
	default:
		r.message += fmt.Sprintf(": this call needs $%s for its input and a short answer, and $%s is left", short.Needed, short.Left)
	}
	return r
}

func (c *call) refuse(err error) {
	if refusalOf(err).status == http.StatusServiceUnavailable && !errors.Is(err, context.Canceled) {
		c.logger.ErrorContext(c.r.Context(), "a request failed", "route", root, "error", err)
	}
	refuse(c.w, c.protocol, err)
}

// refuse answers in a protocol's shape. It is nil if the upstream is not known.
func refuse(w http.ResponseWriter, protocol *llm.Protocol, err error) {
	r, header := refusalOf(err), w.Header()
	header.Set("Content-Type", "application/json")
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Keyledger-Code", r.code)
	if r.retryAfter > 0 {
		header.Set("Retry-After", strconv.FormatInt(r.retryAfter, 10))
	}
	if r.retryAfter > longestRetry {
		header.Set("X-Should-Retry", "false")
	}
	if r.status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", "Bearer")
	}
	w.WriteHeader(r.status)
	_, _ = w.Write(protocol.Refusal(r.status, r.code, r.message)) // It fails only when the caller has gone.
}
