package commands

import (
	"context"
	"time"

	"keyledger/domain"
	"keyledger/domain/settings"
)

// IssueToken makes a named operator token, and returns it with its secret.
func (l *Ledger) IssueToken(ctx context.Context, by domain.Actor, name string, role domain.Role) (token settings.Token, secret string, err error) {
	secret = domain.TokenPrefix + randomText(alphanumeric, 40)
	token = settings.Token{ID: "tok_" + randomText(hexDigits, 15), Name: name, Role: role, Digest: l.vault.TokenDigest(secret)}
	err = l.catalog.Tokens.Update(ctx, by, func(tokens settings.OperatorTokens, now time.Time) ([]domain.Event, error) {
		token.CreatedAt = now.UTC()
		return tokens.Issue(token)
	})
	return token, secret, err
}

// RevokeToken ends a named token, on every node at once.
func (l *Ledger) RevokeToken(ctx context.Context, by domain.Actor, id string) error {
	return l.catalog.Tokens.Update(ctx, by, func(tokens settings.OperatorTokens, _ time.Time) ([]domain.Event, error) {
		return tokens.Revoke(id)
	})
}
