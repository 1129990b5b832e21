package seal

import (
	"context"
	"fmt"

	"keyledger/domain"
	"keyledger/internal/store/history"
)

// StoreCredential wraps a provider's credential with the master key, in a stream of its own. It fails if
// the master key is on its way out.
func (v *Vault) StoreCredential(ctx context.Context, id domain.CredentialID, secret string) error {
	return v.wrap(ctx, history.CredentialStream(id), []byte(secret))
}

// Credential returns a provider's credential, or an error if it has been destroyed.
func (v *Vault) Credential(ctx context.Context, id domain.CredentialID) (string, error) {
	if secret, ok := v.credentials.Get(id); ok {
		return secret, nil
	}
	raw, err := v.master.load(ctx, v.log, history.CredentialStream(id))
	if err != nil {
		return "", err
	} else if raw == nil {
		return "", fmt.Errorf("the credential %s is not in the log", id)
	}
	v.credentials.Set(id, string(raw))
	return string(raw), nil
}

// DestroyCredential removes a provider's credential from the log, for good.
func (v *Vault) DestroyCredential(ctx context.Context, id domain.CredentialID) error {
	defer v.credentials.Forget(id)
	return v.erase(ctx, history.CredentialStream(id))
}
