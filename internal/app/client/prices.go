package client

import (
	"context"
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// PutPrices merges a price list into the server's, and returns its answer: {models, skipped}.
func (c *Client) PutPrices(ctx context.Context, list []byte) (jsontext.Value, error) {
	var reply jsontext.Value
	if err := c.call(ctx, http.MethodPut, "/v1/prices", "admin", list, &reply); err != nil {
		return nil, err
	}
	var counted struct {
		Models *int `json:"models"`
	}
	if json.Unmarshal(reply, &counted) != nil || counted.Models == nil {
		return nil, c.notKeyledger()
	}
	return reply, nil
}
