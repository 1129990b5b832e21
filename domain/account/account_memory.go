package account

// Estimates of the memory that each row takes, apart from the text in [standing.TextBytes].
const (
	accountBytes = 2048
	keyBytes     = 1200
	lookupBytes  = 160
	levelBytes   = 200
	orderBytes   = 600
	holdBytes    = 430
	nonceBytes   = 190
	graceBytes   = 400
	// nameBytes is what a resource or an action takes beside its letters.
	nameBytes = 48
)

type undoable interface {
	track(on bool)
	revert()
	thaw()
}

func (a *Account) tables() [8]undoable {
	return [...]undoable{&a.Keys, &a.Lookups, &a.Levels, &a.Orders, &a.Holds, &a.Lapsed, &a.Nonces, &a.Graces}
}

// Begin marks the state that [Account.Rollback] returns to.
func (a *Account) Begin() {
	a.saved = a.standing
	for _, table := range a.tables() {
		table.track(true)
	}
}

// Commit keeps every change since Begin.
func (a *Account) Commit() {
	for _, table := range a.tables() {
		table.track(false)
	}
}

// Rollback undoes every change since Begin.
func (a *Account) Rollback() {
	a.standing = a.saved
	for _, table := range a.tables() {
		table.revert()
		table.track(false)
	}
}

// Freeze returns a copy that another goroutine may read while this account goes on changing. It takes
// the same time for any account. [Account.Thaw] must come before the next Freeze.
func (a *Account) Freeze() *Account {
	frozen := &Account{ID: a.ID, standing: a.standing, Keys: a.Keys.freeze(), Lookups: a.Lookups.freeze(), Levels: a.Levels.freeze(), Orders: a.Orders.freeze()}
	frozen.Holds.Table, frozen.Nonces.Table, frozen.Graces.Table = a.Holds.freeze(), a.Nonces.freeze(), a.Graces.freeze()
	frozen.Lapsed = a.Lapsed.freeze()
	return frozen
}

// Thaw says that the frozen copy is no longer read.
func (a *Account) Thaw() {
	for _, table := range a.tables() {
		table.thaw()
	}
}

// Bytes estimates the memory that the account takes.
func (a *Account) Bytes() int {
	return accountBytes + a.TextBytes + a.Terms.Permissions.bytes() + keyBytes*a.Keys.Len() + lookupBytes*a.Lookups.Len() +
		levelBytes*a.Levels.Len() + orderBytes*a.Orders.Len() + holdBytes*a.Holds.Len() + nonceBytes*a.Nonces.Len() + graceBytes*a.Graces.Len()
}

func (k *Key) textBytes() int {
	return len(k.Name) + len(k.Metadata) + len(k.Credential.Secret) + k.Terms.Permissions.bytes() + 8*len(k.Terms.AlertAt)
}

func (p Permissions) bytes() (size int) {
	for _, granted := range p {
		size += nameBytes + len(granted.Resource)
		for _, action := range granted.Actions {
			size += nameBytes + len(action)
		}
	}
	return size
}
