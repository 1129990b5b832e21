package distributor

import (
	"cmp"
	"math"
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/dialect/distributor"
	"keyledger/internal/web/httpio"
	"keyledger/projections"
)

const defaultPageSize = 10

// keyForm is what every form of a sub key begins with.
type keyForm struct {
	AccessKey    string `json:"access_key"`
	Name         string `json:"name"`
	Status       int64  `json:"status"`
	MonthlyQuota int64  `json:"monthly_quota"`
}

func keyOf(key account.KeyView) keyForm {
	return keyForm{key.AccessKey, key.Name, distributor.StatusOf(key.Status), distributor.OrZero(key.Terms.MonthlyQuota)}
}

type termsForm struct {
	keyForm
	RateLimit    int64 `json:"rate_limit"`
	MaxTimeRange int64 `json:"max_time_range"`
}

func termsOf(key account.KeyView) termsForm {
	return termsForm{keyOf(key), distributor.OrZero(key.Terms.RatePerMinute), distributor.OrZero(key.Terms.MaxTimeRange)}
}

type detailForm struct {
	termsForm
	ExpiresAt *string `json:"expires_at"`
	Metadata  string  `json:"metadata"`
}

func (a API) detail(call distributor.Call) (detailForm, error) {
	key, err := a.Models.SubKey(call.Context(), call.Account(), call.SubKey())
	return detailForm{termsOf(key), call.Time(key.Terms.ExpiresAt), key.Metadata}, err
}

type listedForm struct {
	termsForm
	// ExpiresAt is in Unix seconds here alone.
	ExpiresAt *int64 `json:"expires_at"`
}

type listForm struct {
	List     []listedForm `json:"list"`
	Total    int64        `json:"total"`
	Page     int64        `json:"page"`
	PageSize int64        `json:"page_size"`
}

func (a API) list(call distributor.Call) (listForm, error) {
	page, pageErr := httpio.Int(call.Query, "page", 1, 1, math.MaxInt32)
	size, sizeErr := httpio.Int(call.Query, "page_size", defaultPageSize, 1, domain.MaxBatch)
	filter, filterErr := filterOf(call)
	if err := cmp.Or(pageErr, sizeErr, filterErr); err != nil {
		return listForm{}, err
	}
	keys, total, err := a.Models.SubKeys(call.Context(), filter, (page-1)*size, int(size))
	form := listForm{make([]listedForm, len(keys)), total, page, size}
	for i, key := range keys {
		if form.List[i].termsForm = termsOf(key); key.Terms.ExpiresAt != nil {
			form.List[i].ExpiresAt = new(key.Terms.ExpiresAt.Unix())
		}
	}
	return form, err
}

func filterOf(call distributor.Call) (projections.SubKeyFilter, error) {
	filter := projections.SubKeyFilter{Account: call.Account(), Keyword: call.Query.Get("keyword")}
	status, err := httpio.Int(call.Query, "status", -1, 0, 1)
	if err == nil && status >= 0 {
		filter.Status, err = distributor.Status(status)
	}
	return filter, err
}

type exportedForm struct {
	keyForm
	UsedQuota int64      `json:"used_quota"`
	CreatedAt domain.Day `json:"created_at"`
}

// export streams one array. If a later page fails, the router breaks the reply off, so it cannot pass for whole.
func (a API) export(w http.ResponseWriter, call distributor.Call) error {
	filter, err := filterOf(call)
	if err != nil {
		return err
	}
	var out *jsontext.Encoder
	err = a.Models.WalkSubKeys(call.Context(), filter, func(keys []account.KeyView) (err error) {
		if out == nil {
			out, err = beginExport(w)
		}
		for _, key := range keys {
			if err == nil {
				err = json.MarshalEncode(out, exportedForm{keyOf(key), key.UsedQuota, call.Calendar.At(key.CreatedAt).Day})
			}
		}
		return err
	})
	if err != nil {
		return err
	}
	return out.WriteToken(jsontext.EndArray)
}

func beginExport(w http.ResponseWriter) (*jsontext.Encoder, error) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Disposition", `attachment; filename="sub-keys.json"`)
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(http.StatusOK)
	out := jsontext.NewEncoder(w)
	return out, out.WriteToken(jsontext.BeginArray)
}
