package account

import (
	"cmp"
	"strings"

	"keyledger/domain"
)

const maxPartnerKeyName = 100

// PartnerLabels are those of every partner key.
var PartnerLabels = Labels{Tag: "uni-agent", BoundTo: "FoxCode"}

// PartnerKeyTerms returns a new partner key's terms. In that API a limit of 0 means none.
func PartnerKeyTerms(costLimit domain.Money) KeyTerms {
	terms := KeyTerms{Limits: Limits{Permissions: Permissions{{Resource: "claude"}}}}
	if costLimit.Sign() != 0 {
		terms.CostLimit = &costLimit
	}
	return terms
}

// CleanPartnerKeyName returns a name as a partner key is stored and found under it.
func CleanPartnerKeyName(name string) (string, error) {
	name = strings.TrimSpace(name)
	return name, cmp.Or(domain.CheckText("name", name, maxPartnerKeyName), domain.CheckName("name", name))
}
