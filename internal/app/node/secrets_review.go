package node

import (
	"context"
	"slices"
)

// A secret is weak if it has fewer characters than this, or fewer different ones.
const minSecretLength, minSecretVariety = 16, 6

// settleSecrets tidies the secrets file, and warns of weak or shared secrets. It runs once the master key has shown
// that these settings are meant for this ledger. It refuses nothing, so that a ledger which ran on such secrets still
// starts.
func (n *Node) settleSecrets(ctx context.Context) {
	logger, storage := n.config.Logger, n.config.Storage
	if retired, err := n.Secrets.retireReplaced(storage); err != nil {
		logger.WarnContext(ctx, "SECURITY: secrets that the environment has replaced are still in the secrets file; delete their lines",
			"variables", retired, "file", storage.SecretsFile(), "error", err)
	} else if len(retired) > 0 {
		logger.InfoContext(ctx, "took secrets that the environment has replaced out of the secrets file", "variables", retired)
	}
	for _, warning := range n.Secrets.review() {
		logger.WarnContext(ctx, "SECURITY: "+warning+"; make another with `openssl rand -hex 32`")
	}
}

// review returns what is wrong with the secrets, and switches off each token that a lesser role also holds.
func (s *Secrets) review() (warnings []string) {
	// The least trusted holder comes first. A gateway is more exposed than an auditor, who reads everything.
	byTrust := []*string{&s.PartnerSecret, &s.GatewayToken, &s.AuditorToken, &s.AdminToken}
	secrets := slices.DeleteFunc(s.generated(), func(one secret) bool { return *one.value == "" || one.variable == masterKeyVariable })
	slices.SortFunc(secrets, func(a, b secret) int { return slices.Index(byTrust, a.value) - slices.Index(byTrust, b.value) })
	holders := map[string]string{}
	for _, one := range secrets {
		if lesser, taken := holders[*one.value]; taken {
			warnings = append(warnings, one.variable+" is the same as "+lesser+", and so is switched off")
			*one.value = ""
			continue
		}
		holders[*one.value] = one.variable
		if *one.value == s.MasterKey {
			warnings = append(warnings, one.variable+" is the same as "+masterKeyVariable+", which its holders must not have")
		} else if weak(*one.value) {
			warnings = append(warnings, one.variable+" is easy to guess")
		}
	}
	return warnings
}

func weak(secret string) bool {
	characters := []rune(secret)
	slices.Sort(characters)
	return len(characters) < minSecretLength || len(slices.Compact(characters)) < minSecretVariety
}
