package account

import (
	"cmp"
	"reflect"

	"keyledger/domain"
)

const maxLevels = 200

// Level is a distributor's template for sub keys. Nil is no limit, as in [Limits].
type Level struct {
	// MonthlyQuota is only a default, copied when a key takes the level.
	MonthlyQuota  *int64      `json:"monthlyQuota,omitzero"`
	RatePerMinute *int64      `json:"ratePerMinute,omitzero"`
	MaxTimeRange  *int64      `json:"maxTimeRange,omitzero"`
	Permissions   Permissions `json:"permissions,omitzero"`
}

// LevelOf returns what a key's level imposes now. A level with no configuration permits nothing,
// unless it is the distributor's own.
func (a *Account) LevelOf(key *Key) Level {
	level, configured := a.Levels.Get(key.Terms.Level)
	if !configured && key.Kind == SubKey && key.Terms.Level != a.Terms.Level {
		level.Permissions = Permissions{}
	}
	return level
}

// Fill returns a key's terms with the level's rate and time range where it has none of its own.
func (l Level) Fill(terms KeyTerms) KeyTerms {
	terms.RatePerMinute, terms.MaxTimeRange = cmp.Or(terms.RatePerMinute, l.RatePerMinute), cmp.Or(terms.MaxTimeRange, l.MaxTimeRange)
	return terms
}

// checkLevel says whether a sub key may be given this level.
func (a *Account) checkLevel(name string) error {
	if _, configured := a.Levels.Get(name); !configured && name != a.Terms.Level {
		return domain.InvalidField("level", "%s", domain.ErrLevelNotFound.Problem)
	}
	return nil
}

// SetLevel creates or replaces a level.
type SetLevel struct {
	Name  string
	Level Level
}

// LevelSet gives a level as it now stands.
type LevelSet struct {
	Name string `json:"name"`
	Level
}

func (c SetLevel) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	err := cmp.Or(a.checkDistributor(), domain.CheckName("level", c.Name), domain.CheckCount("monthlyQuota", c.Level.MonthlyQuota),
		domain.CheckCount("ratePerMinute", c.Level.RatePerMinute), domain.CheckCount("maxTimeRange", c.Level.MaxTimeRange),
		c.Level.Permissions.check())
	current, exists := a.Levels.Get(c.Name)
	switch {
	case err != nil:
		return nil, err
	case exists && reflect.DeepEqual(current, c.Level):
		return nil, nil
	case !exists && a.Levels.Len() >= maxLevels:
		return nil, domain.InvalidField("level", "would be one more than the %d allowed", maxLevels)
	}
	return []domain.Event{&LevelSet{c.Name, c.Level}}, nil
}

func (e *LevelSet) evolve(a *Account, _ domain.Moment) {
	old, _ := a.Levels.Get(e.Name)
	a.TextBytes += e.Permissions.bytes() - old.Permissions.bytes()
	a.Levels.set(e.Name, e.Level)
}

// DeleteLevel removes a level. Keys that have it are then permitted nothing.
type DeleteLevel struct{ Name string }

// LevelDeleted is the end of a level.
type LevelDeleted struct {
	Name string `json:"name"`
}

func (c DeleteLevel) decide(a *Account, _ domain.Moment) ([]domain.Event, error) {
	if err := a.checkDistributor(); err != nil {
		return nil, err
	}
	if _, exists := a.Levels.Get(c.Name); !exists {
		return nil, domain.ErrLevelNotFound
	}
	return []domain.Event{&LevelDeleted{c.Name}}, nil
}

func (e *LevelDeleted) evolve(a *Account, _ domain.Moment) {
	old, _ := a.Levels.Get(e.Name)
	a.TextBytes -= old.Permissions.bytes()
	a.Levels.remove(e.Name)
}

func (a *Account) checkDistributor() error {
	if a.Kind != Distributor {
		return domain.ErrWrongKind.With("only a distributor has levels")
	}
	return a.checkNotErased()
}
