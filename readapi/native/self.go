package native

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/auth/access"
	"keyledger/internal/store/throttle"
	"keyledger/internal/web/dialect/native"
	"keyledger/internal/web/httpio"
)

var errNoOwnKey = &domain.Error{Kind: domain.Unauthenticated, Code: "UNAUTHENTICATED", Problem: "send your API key in Authorization, after Bearer"}

// selfAPI serves customers, who are known by their own bearer keys.
type selfAPI struct {
	API
	reads   *throttle.Rate
	queries *throttle.Slots
}

func (a API) selfRoutes() []httpio.Route {
	s := selfAPI{a, throttle.OwnReads(a.Clock), throttle.OwnQueries()}
	return []httpio.Route{s.ownRoute("/v1/self", s.ownKey), s.ownRoute("/v1/self/usage", s.ownUsage)}
}

func (s selfAPI) ownRoute(path string, serve func(http.ResponseWriter, *http.Request, domain.KeyID) error) httpio.Route {
	return httpio.Route{Method: http.MethodGet, Path: path, Fail: failCustomer, Serve: func(w http.ResponseWriter, r *http.Request) error {
		key, err := s.Models.Bearer(r.Context(), access.Bearer(r))
		if err != nil {
			return err
		}
		// This comes before KnowCustomer, so that a caller past its share is slowed down as unknown callers are.
		if err := s.reads.Take(1, string(key), string(key.Account())); err != nil {
			return err
		}
		httpio.KnowCustomer(r, string(key.Account()))
		return serve(w, r, key)
	}}
}

func failCustomer(w http.ResponseWriter, err error) {
	if errors.Is(err, domain.ErrKeyNotFound) {
		err = errNoOwnKey
	} else if errors.Is(err, throttle.ErrOwnReads) {
		w.Header().Set("Retry-After", "1")
	}
	native.Fail(w, err)
}

// selfForm embeds none of the operator's forms, so that a field added to those cannot reach a customer.
type selfForm struct {
	KeyID         domain.KeyID         `json:"keyId"`
	Name          string               `json:"name"`
	Hint          string               `json:"hint"`
	Status        account.Status       `json:"status"`
	Refusal       *refusalForm         `json:"refusal"`
	LastRefusal   *account.LastRefusal `json:"lastRefusal"`
	MonthlyQuota  *int64               `json:"monthlyQuota"`
	CostLimit     *domain.Money        `json:"costLimit"`
	CostPeriod    account.Period       `json:"costPeriod"`
	Permissions   *account.Permissions `json:"permissions"`
	RatePerMinute *int64               `json:"ratePerMinute"`
	MaxTimeRange  *int64               `json:"maxTimeRange"`
	ExpiresAt     *time.Time           `json:"expiresAt"`
	UsedQuota     int64                `json:"usedQuota"`
	Cost          domain.Money         `json:"cost"`
	HeldCost      domain.Money         `json:"heldCost"`
	Remaining     remainingForm        `json:"remaining"`
	Funds         *domain.Money        `json:"funds"`
	Prepaid       bool                 `json:"prepaid"`
	Today         domain.Day           `json:"today"`
	Timezone      string               `json:"timezone"`
}

type remainingForm struct {
	Quota  *int64        `json:"quota"`
	Credit int64         `json:"credit"`
	Cost   *domain.Money `json:"cost"`
}

type refusalForm struct {
	Code       account.Code   `json:"code"`
	Detail     string         `json:"detail"`
	LimitedBy  *account.Scope `json:"limitedBy"`
	RetryAfter *int64         `json:"retryAfter"`
}

func selfOf(own account.OwnView) selfForm {
	key, terms := own.Key, own.Key.Terms
	form := selfForm{
		KeyID: key.ID, Name: key.Name, Hint: key.Hint, Status: key.Status, LastRefusal: own.LastRefusal,
		MonthlyQuota: terms.MonthlyQuota, CostLimit: terms.CostLimit, CostPeriod: cmp.Or(terms.CostPeriod, account.PeriodTotal),
		RatePerMinute: terms.RatePerMinute, MaxTimeRange: terms.MaxTimeRange, ExpiresAt: terms.ExpiresAt,
		UsedQuota: key.UsedQuota, Cost: key.Cost, HeldCost: key.HeldCost, Remaining: remainingForm(own.Remaining),
		Funds: own.Funds, Prepaid: own.Prepaid, Today: own.Now.Day, Timezone: own.Now.Time.Location().String(),
	}
	if terms.Permissions != nil {
		form.Permissions = &terms.Permissions
	}
	if r := own.Refusal; r != nil {
		form.Refusal = &refusalForm{r.Code, r.Code.Reason(), native.OrNull(r.LimitedBy), native.OrNull(r.RetryAfterSeconds())}
	}
	return form
}

func (s selfAPI) ownView(ctx context.Context, key domain.KeyID) (account.OwnView, error) {
	release, err := s.queries.Await(ctx, string(key.Account()))
	if err != nil {
		return account.OwnView{}, err
	}
	defer release()
	return s.Models.OwnView(ctx, key)
}

func (s selfAPI) ownKey(w http.ResponseWriter, r *http.Request, key domain.KeyID) error {
	if _, err := native.Query(r); err != nil {
		return err
	}
	view, err := s.ownView(r.Context(), key)
	if err != nil {
		return err
	}
	return httpio.WriteJSON(w, http.StatusOK, selfOf(view))
}
