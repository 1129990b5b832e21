package price

// EarlierCall is one whose reply had ids that a later call can cite.
type EarlierCall struct {
	ID            string
	Input, Output int64
	// Hides means that citing it can bring more than those tokens: they are not known, or it had a tool that the
	// provider runs, which may stay in the conversation.
	Hides bool
}

// Cite adds the calls whose ids this one names, and reports whether any of them hides input. The turns of one
// conversation each read the ones before, so only the largest input counts, with every output.
func (s *CallSize) Cite(calls []EarlierCall) (hides bool) {
	var input, output int64
	counted := map[string]bool{}
	for _, call := range calls {
		if !counted[call.ID] {
			input, output = max(input, call.Input), min(output+call.Output, MaxTokens)
		}
		counted[call.ID], hides = true, hides || call.Hides
	}
	s.CitedTokens, s.Hidden = min(input+output, MaxTokens), s.Hidden || hides
	return hides
}
