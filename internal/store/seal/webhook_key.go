package seal

import "keyledger/domain"

// WebhookKey returns the key that seals a webhook's URL and secrets. It follows from the key behind the
// keyed hashes, so a backup and a replacement of the master key carry it with no more to do.
func (v *Vault) WebhookKey(id string) *DataKey {
	// One digest is shorter than a key.
	material := v.Digest("webhook key", "first", id) + v.Digest("webhook key", "second", id)
	return newDataKey(domain.AccountID("webhook "+id), derive([]byte(material), "webhook"))
}
