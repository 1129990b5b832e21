package domain

import "strings"

// TokenPrefix starts every named token, so that other text is refused with no look at the log.
const TokenPrefix = "klt_"

// Role is what an operator's token may do.
type Role string

// The roles.
const (
	Admin   Role = "admin"
	Gateway Role = "gateway"
	Auditor Role = "auditor"
)

const tokenActor = "token:"

// TokenActor returns how events name an operator's token.
func TokenActor(id, name string) Actor { return Actor(tokenActor + id + ":" + name) }

// IsOperator reports whether the actor is a token of the kind that can manage keys.
func (a Actor) IsOperator() bool {
	return a == Actor(Admin) || strings.HasPrefix(string(a), tokenActor)
}
