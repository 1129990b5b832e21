package usageformat

import "keyledger/domain/price"

// stopToken is the output that is counted for an answer that has none.
const stopToken = 1

// Refusals is what an Anthropic reply says of refusals outside its usage object. Whether one that came before
// any output is billed depends on its category.
type Refusals struct {
	// Handovers has the category of each attempt that was declined before a fallback took over.
	Handovers []Category
	// Whole is that of the reply, if it is a refusal with no content.
	Whole *Category
}

// Category is why Anthropic declined a call. It is empty if no reason is named.
type Category string

// handover returns nil for an attempt whose category is not known.
func (r *Refusals) handover(attempt int) *Category {
	if attempt < len(r.Handovers) {
		return &r.Handovers[attempt]
	}
	return nil
}

// waives reports whether a refusal with no output is free.
func (c *counter) waives(category *Category) bool {
	if category == nil {
		c.warnf("A model declined with no output before a fallback answered, and was not charged. " +
			"Anthropic bills that for some reasons, and the object does not give the reason.")
		return true
	}
	switch *category {
	case "", "cyber", "cryptanalysis", "general_harms":
		return true
	case "bio", "frontier_llm", "reasoning_extraction":
	default:
		c.warnf("A model declined with no output, for a reason that is not known. " +
			"It was charged, though Anthropic may waive it.")
	}
	return false
}

// waiveRefusal marks the last attempt's tokens, if the whole call was refused and that is free.
func waiveRefusal(u *Usage, c *counter) {
	if c.refusals.Whole == nil || len(u.Details.Passes) >= price.MaxPasses {
		return
	}
	last := u.Tokens
	for _, pass := range u.Details.PassesOf("") {
		last = last.Sub(pass.Tokens)
	}
	if last != (price.Tokens{}) && last.Output <= stopToken && c.waives(c.refusals.Whole) {
		u.Details.Passes = append(u.Details.Passes, price.Pass{Tokens: last, Waived: true})
	}
}
