package domain

// Change is one field of a patch: left as it is, or set to Value, which may be nil.
type Change[T any] struct {
	Set   bool
	Value T
}

// To returns the change that sets a field to value.
func To[T any](value T) Change[T] { return Change[T]{true, value} }

// Or returns the field's value after the change.
func (c Change[T]) Or(current T) T {
	if c.Set {
		return c.Value
	}
	return current
}
