package domain

import "maps"

// copyOf never returns nil.
func copyOf[V any](rows map[string]V) map[string]V {
	copied := make(map[string]V, len(rows))
	maps.Copy(copied, rows)
	return copied
}

func orZero(limit *int64) int64 {
	if limit == nil {
		return 0
	}
	return *limit
}
