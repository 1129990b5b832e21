package account

import (
	"slices"
	"strings"

	"keyledger/domain/price"
)

// The rules for a request whose action is its model, as each call through the proxy is.

func (q Ask) isForModel() bool { return q.Model != "" && q.Action == q.Model }

// allowAsk takes permission for a model to cover its dated names too, which are what some clients send.
func (p Permissions) allowAsk(ask Ask) bool {
	return p.allow(ask.Resource, ask.Action) || (ask.isForModel() && p.allow(ask.Resource, price.Undated(ask.Model)))
}

// lacksFineTune reports whether the request is for a fine-tuned model that neither its key nor its account names.
// Such a model is the operator's own, and may have been trained on another customer's data.
func (q Ask) lacksFineTune(ofKey, ofAccount Permissions) bool {
	return q.isForModel() && fineTuned(q.Model) && !ofKey.name(q) && !ofAccount.name(q)
}

func (p Permissions) name(ask Ask) bool {
	return slices.ContainsFunc(p, func(granted Permission) bool {
		return granted.Resource == ask.Resource && slices.Contains(granted.Actions, ask.Action)
	})
}

// fineTuned knows the names that OpenAI, Mistral, Azure and Gemini give, also after a router's prefix.
func fineTuned(model string) bool {
	name := strings.ToLower(model)
	return strings.HasPrefix(name, "ft:") || strings.Contains(name, "/ft:") || strings.Contains(name, ":ft-") ||
		strings.Contains(name, ".ft-") || strings.Contains(name, "tunedmodels/")
}
