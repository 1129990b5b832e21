package account

import (
	"cmp"
	"time"

	"keyledger/domain"
)

// maxLifetimeSeconds is 100 years, which a [time.Duration] can hold.
const maxLifetimeSeconds = 100 * 366 * 24 * 60 * 60

// ByDistributor is who the history names for the holder of a master key.
const ByDistributor domain.Actor = "distributor"

// Refusals of a distributor's requests.
var (
	errNotMasterKey   = &domain.Error{Kind: domain.Forbidden, Code: "NOT_MASTER_KEY", Problem: "only a distributor's master key may use this API"}
	errMasterExpired  = &domain.Error{Kind: domain.Forbidden, Code: "EXPIRED", Problem: "the master key has expired"}
	errBlocked        = &domain.Error{Kind: domain.Forbidden, Code: "BLOCKED", Problem: "only the operator can enable the sub key"}
	ErrSubKeyNotFound = &domain.Error{Kind: domain.NotFound, Code: "SUB_KEY_NOT_FOUND", Problem: "the distributor has no sub key with this access key"}
)

// CheckMaster says whether the signer may manage a distributor's levels and sub keys.
func (s Signer) CheckMaster(now time.Time) error {
	switch refusal := s.Standing(now); {
	case s.KeyKind != MasterKey:
		return errNotMasterKey
	case refusal == nil:
		return nil
	case refusal.Code == CodeExpired:
		return errMasterExpired
	}
	return domain.ErrDisabled
}

// CheckMaster is [Signer.CheckMaster] for one of the account's keys.
func (a *Account) CheckMaster(id domain.KeyID, now time.Time) error {
	return a.Holder(id).CheckMaster(now)
}

// SubKey returns the account's own sub key with this access key. No other account's can be found here.
func (a *Account) SubKey(accessKey string) (Key, error) {
	id, _ := a.Lookups.Get(accessKey)
	key, live := a.LiveKey(id)
	if !live || key.Kind != SubKey {
		return Key{}, ErrSubKeyNotFound
	}
	return key, nil
}

// AllocateSubKeyQuota issues a sub key, with a share of its distributor's monthly quota.
type AllocateSubKeyQuota struct {
	Master domain.KeyID
	Key    IssueKey
	// LifetimeSeconds is zero for a key that does not expire.
	LifetimeSeconds int64
}

func (c AllocateSubKeyQuota) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	expiry, err := expiryAfter(c.LifetimeSeconds, now)
	if err := cmp.Or(a.CheckMaster(c.Master, now.Time), err); err != nil {
		return nil, err
	}
	c.Key.Kind, c.Key.Terms.ExpiresAt = SubKey, expiry
	return c.Key.decide(a, now)
}

// ChangeSubKey is [ChangeKey] as a distributor asks for it.
type ChangeSubKey struct {
	Change ChangeKey
	// LifetimeSeconds counts from now. Zero removes the expiry.
	LifetimeSeconds domain.Change[int64]
}

func (c ChangeSubKey) decide(a *Account, now domain.Moment) ([]domain.Event, error) {
	expiry, err := expiryAfter(c.LifetimeSeconds.Value, now)
	if level := c.Change.Patch.Level; err == nil && level.Set {
		err = a.checkLevel(level.Value)
	}
	if err != nil {
		return nil, err
	}
	c.Change.Patch.ExpiresAt = domain.Change[*time.Time]{Set: c.LifetimeSeconds.Set, Value: expiry}
	return c.Change.decideFor(a, distributor)
}

// SwitchSubKeys is [SwitchKeys] as a distributor asks for it. It cannot lift an operator's block.
type SwitchSubKeys SwitchKeys

func (c SwitchSubKeys) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	return SwitchKeys(c).decideFor(a, distributor)
}

func expiryAfter(seconds int64, now domain.Moment) (*time.Time, error) {
	switch {
	case seconds < 0 || seconds > maxLifetimeSeconds:
		return nil, domain.InvalidField("lifetimeSeconds", "must be from 0 to %d", int64(maxLifetimeSeconds))
	case seconds == 0:
		return nil, nil
	}
	return new(now.Time.Add(time.Duration(seconds) * time.Second).UTC()), nil
}
