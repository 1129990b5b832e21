package settings

import (
	"slices"
	"time"

	"keyledger/domain"
)

const maxOperatorTokens = 1000

// Token is a named operator token. Only its keyed hash is kept.
type Token struct {
	ID        string      `json:"id"`
	Name      string      `json:"name"`
	Role      domain.Role `json:"role"`
	Digest    string      `json:"digest"`
	CreatedAt time.Time   `json:"createdAt"`
}

// Actor returns how events name the token.
func (t Token) Actor() domain.Actor { return domain.TokenActor(t.ID, t.Name) }

// OperatorTokens are the named tokens that have not been revoked, oldest first. It is immutable.
type OperatorTokens []Token

type (
	// TokenIssued is the start of a token.
	TokenIssued struct{ Token }
	// TokenRevoked is the end of a token.
	TokenRevoked struct {
		ID string `json:"id"`
	}
)

// Issue decides a new token.
func (t OperatorTokens) Issue(token Token) ([]domain.Event, error) {
	switch err := domain.CheckName("name", token.Name); {
	case err != nil:
		return nil, err
	case token.Role != domain.Admin && token.Role != domain.Gateway && token.Role != domain.Auditor:
		return nil, domain.InvalidField("role", "must be admin, gateway or auditor")
	case len(t) >= maxOperatorTokens:
		return nil, domain.InvalidField("", "there are already %d tokens; revoke one first", maxOperatorTokens)
	}
	return []domain.Event{&TokenIssued{token}}, nil
}

// Revoke decides the end of a token.
func (t OperatorTokens) Revoke(id string) ([]domain.Event, error) {
	if !slices.ContainsFunc(t, func(token Token) bool { return token.ID == id }) {
		return nil, domain.ErrTokenNotFound
	}
	return []domain.Event{&TokenRevoked{id}}, nil
}

// Evolve returns the tokens after some events of their stream.
func (t OperatorTokens) Evolve(events []domain.Event) OperatorTokens {
	t = slices.Clone(t)
	for _, event := range events {
		switch e := event.(type) {
		case *TokenIssued:
			t = append(t, e.Token)
		case *TokenRevoked:
			t = slices.DeleteFunc(t, func(token Token) bool { return token.ID == e.ID })
		}
	}
	return t
}
