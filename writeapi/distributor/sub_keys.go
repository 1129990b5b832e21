package distributor

import (
	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/internal/web/dialect/distributor"
)

var errQuota = domain.InvalidField("", "子Key月度额度必须>=1")

// subKeyBody is that of a create and of an update. A field that is null is as good as absent.
type subKeyBody struct {
	Name         *string `json:"name"`
	Level        string  `json:"level"`
	MonthlyQuota *int64  `json:"monthly_quota"`
	RateLimit    *int64  `json:"rate_limit"`
	MaxTimeRange *int64  `json:"max_time_range"`
	ExpiresIn    *int64  `json:"expires_in"`
	Metadata     *string `json:"metadata"`
}

func (b subKeyBody) change() (change commands.SubKeyChange, err error) {
	if b.MonthlyQuota != nil && *b.MonthlyQuota < 1 {
		return change, errQuota
	}
	change.Name, change.Metadata, change.LifetimeSeconds = given(b.Name), given(b.Metadata), given(b.ExpiresIn)
	change.Terms.MonthlyQuota, change.Terms.RatePerMinute, change.Terms.MaxTimeRange = limit(b.MonthlyQuota), limit(b.RateLimit), limit(b.MaxTimeRange)
	change.Terms.Level = domain.Change[string]{Set: b.Level != "", Value: b.Level}
	return change, nil
}

func given[T any](field *T) (change domain.Change[T]) {
	if field == nil {
		return change
	}
	return domain.To(*field)
}

func limit(field *int64) (change domain.Change[*int64]) {
	if field == nil {
		return change
	}
	return domain.To(distributor.Limit(*field))
}

type pairForm struct {
	AccessKey string `json:"access_key"`
	SecretKey string `json:"secret_key"`
}

type createdForm struct {
	pairForm
	Name      string  `json:"name"`
	Level     string  `json:"level"`
	CreatedAt *string `json:"created_at"`
	ExpiresAt *string `json:"expires_at"`
}

func (a API) create(call distributor.Call) (createdForm, error) {
	var body subKeyBody
	if err := readBody(call, &body); err != nil {
		return createdForm{}, err
	}
	wanted, err := body.change()
	if err != nil {
		return createdForm{}, err
	}
	key, err := a.Ledger.AllocateSubKeyQuota(call.Context(), distributor.Actor, call.Master, commands.NewSubKey{
		NewKey:          commands.NewKey{Name: wanted.Name.Value, Metadata: wanted.Metadata.Value, Terms: wanted.Terms.Apply(account.KeyTerms{})},
		LifetimeSeconds: wanted.LifetimeSeconds.Value,
	})
	pair := pairForm{key.Secret.AccessKey, key.Secret.SecretKey}
	return createdForm{pair, key.Name, key.Terms.Level, call.Time(&key.CreatedAt), call.Time(key.Terms.ExpiresAt)}, err
}

func (a API) update(call distributor.Call) error {
	var body struct {
		subKeyBody
		Status *int64 `json:"status"`
	}
	if err := readBody(call, &body); err != nil {
		return err
	}
	change, err := body.change()
	if change.Status.Set = body.Status != nil; err == nil && change.Status.Set {
		change.Status.Value, err = distributor.Status(*body.Status)
	}
	if err != nil {
		return err
	}
	return a.Ledger.ChangeSubKey(call.Context(), distributor.Actor, call.Master, call.SubKey(), change)
}

func (a API) delete(call distributor.Call) error {
	return a.Ledger.DeleteSubKey(call.Context(), distributor.Actor, call.Master, call.SubKey())
}

func (a API) resetSecret(call distributor.Call) (pairForm, error) {
	key, err := a.Ledger.ResetSubKeySecret(call.Context(), distributor.Actor, call.Master, call.SubKey())
	return pairForm{key.Secret.AccessKey, key.Secret.SecretKey}, err
}

func (a API) switchOne(enabled bool) distributor.Handler {
	return distributor.Doing(func(call distributor.Call) error {
		return a.Ledger.SwitchSubKeys(call.Context(), distributor.Actor, call.Master, []string{call.SubKey()}, enabled)
	})
}

func (a API) switchBatch(enabled bool) distributor.Handler {
	return distributor.Doing(func(call distributor.Call) error {
		var body struct {
			AccessKeys []string `json:"access_keys"`
		}
		if err := readBody(call, &body); err != nil {
			return err
		}
		return a.Ledger.SwitchSubKeys(call.Context(), distributor.Actor, call.Master, body.AccessKeys, enabled)
	})
}
