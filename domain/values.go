package domain

import "maps"

// CopyOf never returns nil.
func CopyOf[V any](rows map[string]V) map[string]V {
	copied := make(map[string]V, len(rows))
	maps.Copy(copied, rows)
	return copied
}

// OrZero reads a count that may be missing.
func OrZero(limit *int64) int64 {
	if limit == nil {
		return 0
	}
	return *limit
}
