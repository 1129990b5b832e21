package usageformat

// bedrock is the usage of the Converse API.
type bedrock struct {
	basicBedrock
	Total *int64 `json:"totalTokens"`
	// Writes splits the cache writes by their lifetime.
	Writes []struct {
		TTL    string `json:"ttl"`
		Tokens *int64 `json:"inputTokens"`
	} `json:"cacheDetails"`
}

func (o *bedrock) usage(c *counter) Usage {
	u := o.basicBedrock.usage(c)
	for _, writes := range o.Writes {
		if writes.TTL == "1h" {
			u.Tokens.CacheWriteHour += c.detail("cacheDetails.inputTokens", writes.Tokens)
		}
	}
	u.Tokens.CacheWrite = c.without("cacheWriteInputTokens", o.CacheWrite, u.Tokens.CacheWriteHour)
	c.reconcile("totalTokens", o.Total, &u.Tokens)
	return u
}
