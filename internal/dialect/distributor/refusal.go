package distributor

// Refusal is this API's error body, which forward auth also gives to a caller who signs.
type Refusal outcome

// RefusalOf returns the body for a reason.
func RefusalOf(reason string) Refusal { return Refusal{Error: reason, Msg: reason} }
