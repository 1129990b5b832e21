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
	var split, hour int64
	for _, writes := range o.Writes {
		tokens := c.detail("cacheDetails.inputTokens", writes.Tokens)
		split += tokens
		if writes.TTL == "1h" {
			hour += tokens
		}
	}
	u.Tokens.CacheWrite = c.without("cacheWriteInputTokens", c.writes("cacheWriteInputTokens", o.CacheWrite, split), hour)
	u.Tokens.CacheWriteHour = hour
	c.reconcile("totalTokens", o.Total, &u.Tokens)
	return u
}
