// Package approval serves the routes of the approval API that change something.
package approval

import (
	"context"
	"net/http"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/dialect/approval"
	"keyledger/internal/web/httpio"
)

// done is the data of a reply that has nothing to show.
const done = "ok"

// API is what the routes work with.
type API struct {
	Ledger  *commands.Ledger
	Tokens  *access.Tokens
	Access  *access.Store
	Proxies httpio.Proxies

	NewSecrets *throttle.Rate
}

// Routes returns the routes.
func (a API) Routes() []httpio.Route {
	return []httpio.Route{
		approval.Route("request", a.request),
		approval.Route("approve", a.approve),
		a.switchRoute("disable", a.Ledger.SuspendKey),
		a.switchRoute("enable", a.Ledger.ResumeKey),
		approval.Route("re-gen-sec", a.renewSecret),
	}
}

func (a API) gate() approval.Gate {
	return approval.Gate{Tokens: a.Tokens, Access: a.Access, Signers: a.Ledger}
}

type requestedKey struct {
	APIKey       string                 `json:"apiKey"`
	APISecret    string                 `json:"apiSecret"`
	Restrictions account.PermissionMask `json:"restrictions"`
	Status       approval.Status        `json:"status"`
}

func (a API) request(_ http.Header, r *http.Request) (requestedKey, error) {
	var body struct {
		Name         string                 `json:"name"`
		Email        string                 `json:"email"`
		Restrictions account.PermissionMask `json:"restrictions"`
	}
	by, err := a.gate().Operator(r, &body, domain.Gateway)
	if err != nil {
		return requestedKey{}, err
	}
	opened, err := a.Ledger.RequestKey(r.Context(), by, account.Application(body))
	return requestedKey{opened.Secret.AccessKey, opened.Secret.SecretKey, body.Restrictions, approval.Applied}, err
}

func (a API) approve(_ http.Header, r *http.Request) (string, error) {
	var body struct {
		approval.Target
		// Neither has a default: a missing permission must not mean all of them.
		Permission *account.PermissionMask `json:"permission"`
		Status     *approval.Status        `json:"status"`
	}
	by, err := a.gate().Operator(r, &body)
	if err == nil {
		err = body.Check()
	}
	switch {
	case err != nil:
		return "", err
	case body.Permission == nil:
		return "", domain.InvalidField("permission", "is required")
	case body.Status == nil:
		return "", domain.InvalidField("status", "is required")
	}
	status, known := body.Status.Domain()
	if !known {
		return "", domain.InvalidField("status", "must be -1, 0 or 1")
	}
	return done, a.Ledger.ApproveKey(r.Context(), by, body.APIKey, *body.Permission, status)
}

func (a API) switchRoute(name string, command func(ctx context.Context, by domain.Actor, accessKey string) error) httpio.Route {
	return approval.Route(name, func(_ http.Header, r *http.Request) (string, error) {
		var body approval.Target
		by, err := a.gate().Operator(r, &body)
		if err == nil {
			err = body.Check()
		}
		if err != nil {
			return "", err
		}
		return done, command(r.Context(), by, body.APIKey)
	})
}

type renewedSecret struct {
	APISecret string `json:"apiSecret"`
}

func (a API) renewSecret(_ http.Header, r *http.Request) (renewed renewedSecret, err error) {
	request, err := a.gate().OperatorOrHolder(r)
	switch {
	case err != nil:
	case request.Proof != nil:
		err = a.NewSecrets.Take(1, request.APIKey, access.Network(a.Proxies.Client(r)))
		if err == nil {
			renewed.APISecret, err = a.Ledger.RenewOwnSecret(r.Context(), request.By, request.Proof)
		}
	default:
		renewed.APISecret, err = a.Ledger.RenewSecret(r.Context(), request.By, request.APIKey)
	}
	return renewed, err
}
