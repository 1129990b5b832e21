package price

// Refused is a model whose calls are being refused because it has no price.
type Refused struct {
	Model string
	Calls int64
}
