package node

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"keyledger/internal/formats/envfile"
	"keyledger/internal/store/eventlog"
	"keyledger/internal/store/history"
	"keyledger/internal/store/seal"
)

const masterKeyVariable = "KEYLEDGER_MASTER_KEY"

// Secrets are what a node is trusted with. An empty token or secret lets no one in.
type Secrets struct {
	MasterKey                              string
	AdminToken, GatewayToken, AuditorToken string
	PartnerSecret                          string
	AdminPasswordMD5                       string
}

type secret struct {
	variable string
	value    *string
	generate func() string
}

func (s *Secrets) generated() []secret {
	token := func() string { return rand.Text() + rand.Text() }
	return []secret{
		{masterKeyVariable, &s.MasterKey, seal.GenerateMasterKey},
		{"KEYLEDGER_ADMIN_TOKEN", &s.AdminToken, token},
		{"KEYLEDGER_GATEWAY_TOKEN", &s.GatewayToken, token},
		{"KEYLEDGER_AUDITOR_TOKEN", &s.AuditorToken, token},
		{"PARTNER_API_SECRET", &s.PartnerSecret, token},
	}
}

// SecretsFrom reads the secrets that are set in an environment.
func SecretsFrom(getenv func(string) string) Secrets {
	s := Secrets{AdminPasswordMD5: getenv("ADMIN_PASSWORD_MD5")}
	for _, secret := range s.generated() {
		*secret.value = getenv(secret.variable)
	}
	s.PartnerSecret = cmp.Or(strings.TrimSpace(s.PartnerSecret), getenv("JWT_SECRET"))
	return s.trimmed()
}

// trimmed drops the line end that a secret brings along from a file, and which no header can carry.
func (s Secrets) trimmed() Secrets {
	for _, secret := range s.generated() {
		*secret.value = strings.TrimSpace(*secret.value)
	}
	s.AdminPasswordMD5 = strings.TrimSpace(s.AdminPasswordMD5)
	return s
}

// SecretsFile is where an embedded store keeps the secrets that were generated for it.
func (s Storage) SecretsFile() string { return filepath.Join(s.Data, "secrets.env") }

// WithKept fills in the secrets that are not set from those that an embedded store keeps.
func (s Secrets) WithKept(storage Storage) (Secrets, error) {
	s = s.trimmed()
	if !storage.Embedded() {
		return s, nil
	}
	kept, err := envfile.Read(storage.SecretsFile())
	if err != nil {
		return s, err
	}
	for _, secret := range s.generated() {
		*secret.value = cmp.Or(*secret.value, kept.Settings[secret.variable])
	}
	return s.trimmed(), nil
}

// Master returns the master key, or says how to set it.
func (s Secrets) Master() (seal.MasterKey, error) {
	if s.MasterKey == "" {
		return seal.MasterKey{}, errors.New("set KEYLEDGER_MASTER_KEY to this ledger's master key; for a new ledger, make one with `openssl rand -base64 32`")
	}
	master, err := seal.ParseMasterKey(s.MasterKey)
	if err != nil {
		return master, fmt.Errorf("KEYLEDGER_MASTER_KEY %w", err)
	}
	return master, nil
}

// check refuses a secret that is set and malformed, before any store is touched.
func (s Secrets) check() error {
	if hash, err := hex.DecodeString(strings.TrimSpace(s.AdminPasswordMD5)); s.AdminPasswordMD5 != "" && (err != nil || len(hash) != 16) {
		return errors.New("ADMIN_PASSWORD_MD5 must be 32 hex digits, as `printf %s PASSWORD | md5sum` prints")
	}
	if s.MasterKey == "" {
		return nil
	}
	_, err := s.Master()
	return err
}

// complete generates and keeps whatever an embedded store still lacks.
func (s Secrets) complete(ctx context.Context, storage Storage, log eventlog.Log) (Secrets, error) {
	// The log is looked at first: whoever gave it a keyring had kept the master key by then.
	_, hasKeyring, err := log.Last(ctx, history.KeyringStream)
	if err != nil {
		return s, err
	}
	if s, err = s.WithKept(storage); err != nil || !storage.Embedded() || (hasKeyring && s.MasterKey == "") {
		return s, err
	}
	var lines strings.Builder
	for _, secret := range s.generated() {
		if *secret.value == "" {
			fmt.Fprintf(&lines, "%s=%s\n", secret.variable, secret.generate())
		}
	}
	if lines.Len() == 0 {
		return s, nil
	}
	if err := keep(storage.SecretsFile(), lines.String()); err != nil {
		return s, fmt.Errorf("keep the generated secrets: %w", err)
	}
	return s.WithKept(storage)
}
