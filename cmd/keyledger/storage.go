package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"keyledger/internal/app/node"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/seal"
	"keyledger/internal/store/sqldb"
	"keyledger/projections"
)

type storageFlags struct {
	Data string `help:"Folder for the SQLite files and generated secrets (default: ./keyledger-data)." default:"./keyledger-data" placeholder:"DIR"`
	DB   string `help:"PostgreSQL URL for the read models (default: SQLite)." placeholder:"URL"`
	Log  string `help:"esdb://, esdb+discover:// or postgres:// URL for the event log (default: with the read models)." placeholder:"URL"`

	DBConnections int `help:"The most connections to open to PostgreSQL, 10 or more (default: 20)." placeholder:"N"`
}

func (f storageFlags) storage() node.Storage { return node.Storage(f) }

// openExisting opens a ledger for a command that works beside a server. Unlike serve, it does not make
// one in a folder that was only misspelt.
func (f storageFlags) openExisting(p *process) (*node.Stores, error) {
	if f.storage().Embedded() {
		if _, err := os.Stat(filepath.Join(f.Data, "events.db")); errors.Is(err, os.ErrNotExist) {
			return nil, fmt.Errorf("there is no ledger in %s; point --data, or --db and --log, at one", f.Data)
		}
	}
	return f.storage().Open(p.ctx, sqldb.Maintaining)
}

// unlock opens a ledger's keys with the master key from the environment, or the one kept beside it.
func (f storageFlags) unlock(p *process, stores *node.Stores) (*seal.Vault, error) {
	secrets, err := node.SecretsFrom(os.Getenv).WithKept(f.storage())
	if err != nil {
		return nil, err
	}
	master, err := secrets.Master()
	if err != nil {
		return nil, err
	}
	return seal.Open(p.ctx, stores.Log, master)
}

// openModels needs the master key, since the read models hold names that the log has sealed.
func (f storageFlags) openModels(p *process, stores *node.Stores) (*projections.Models, error) {
	vault, err := f.unlock(p, stores)
	if err != nil {
		return nil, err
	}
	return projections.Open(p.ctx, projections.Config{
		DB: stores.Views, Log: stores.Log, Vault: vault, Catalog: catalog.New(stores.Log, time.Now), Logger: p.logger(),
	})
}
