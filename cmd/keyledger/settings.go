package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"

	"keyledger/internal/formats/envfile"
)

// envFileVariable lets a service and its operator's commands share one file of settings, read by one parser.
const envFileVariable = "KEYLEDGER_ENV_FILE"

// loadSettings adds the settings in ./.env, or in the file named in its place, to those that the
// environment does not have. A named file must exist, since the defaults would lead to another ledger.
func loadSettings() error {
	named := os.Getenv(envFileVariable)
	file, err := envfile.Read(cmp.Or(named, ".env"))
	if err == nil && named != "" && !file.Found {
		return fmt.Errorf("%s names %s, and there is no such file", envFileVariable, named)
	}
	for name, value := range file.Settings {
		if _, set := os.LookupEnv(name); !set {
			err = errors.Join(err, os.Setenv(name, value))
		}
	}
	return err
}
