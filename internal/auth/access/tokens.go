// Package access says who a caller is: an operator by a token, or a partner by a signature.
package access

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"slices"
	"strings"

	"keyledger/domain"
	"keyledger/internal/store/catalog"
	"keyledger/internal/store/seal"
)

var (
	errNoToken   = &domain.Error{Kind: domain.Unauthenticated, Code: "UNAUTHENTICATED", Problem: "send a token, as Authorization: Bearer TOKEN"}
	errBadToken  = &domain.Error{Kind: domain.Unauthenticated, Code: "UNAUTHENTICATED", Problem: "the token is not valid"}
	errWrongRole = &domain.Error{Kind: domain.Forbidden, Code: "WRONG_ROLE", Problem: "this token's role may not do that"}
)

// Operator is the holder of a token.
type Operator struct {
	Actor domain.Actor
	Role  domain.Role
}

// Tokens checks the tokens from the environment, and the named ones in the log.
type Tokens struct {
	fixed   []fixedToken
	catalog *catalog.Catalog
	vault   *seal.Vault
}

type fixedToken struct {
	role domain.Role
	hash [sha256.Size]byte
}

// NewTokens returns a checker. A role whose fixed token is empty has none.
func NewTokens(fixed map[domain.Role]string, catalog *catalog.Catalog, vault *seal.Vault) *Tokens {
	t := &Tokens{catalog: catalog, vault: vault}
	for _, role := range []domain.Role{domain.Admin, domain.Gateway, domain.Auditor} {
		if fixed[role] != "" {
			t.fixed = append(t.fixed, fixedToken{role, sha256.Sum256([]byte(fixed[role]))})
		}
	}
	return t
}

// Bearer returns the token in a request's Authorization header, or "".
func Bearer(r *http.Request) string {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return ""
	}
	return strings.TrimSpace(token)
}

// Require returns a token's holder, if it is an admin or has one of the other roles. A named token is
// confirmed against the log each time, so its revocation holds at once on every node.
func (t *Tokens) Require(ctx context.Context, token string, others ...domain.Role) (Operator, error) {
	operator, err := t.identify(ctx, token)
	if err == nil && operator.Role != domain.Admin && !slices.Contains(others, operator.Role) {
		err = errWrongRole
	}
	return operator, err
}

func (t *Tokens) identify(ctx context.Context, token string) (Operator, error) {
	if token == "" {
		return Operator{}, errNoToken
	}
	hash := sha256.Sum256([]byte(token))
	for _, fixed := range t.fixed {
		if subtle.ConstantTimeCompare(hash[:], fixed.hash[:]) == 1 {
			return Operator{domain.Actor(fixed.role), fixed.role}, nil
		}
	}
	if !strings.HasPrefix(token, domain.TokenPrefix) {
		return Operator{}, errBadToken
	}
	named, err := t.catalog.Tokens.Current(ctx)
	if err != nil {
		return Operator{}, err
	}
	digest := t.vault.TokenDigest(token)
	for _, known := range named {
		if known.Digest == digest { // A keyed hash, so the time that this takes gives nothing away.
			return Operator{known.Actor(), known.Role}, nil
		}
	}
	return Operator{}, errBadToken
}
