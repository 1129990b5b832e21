package webhooks

import (
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
)

// content is what a message says. Its text is shown by chat tools, which obey mentions and links, so it
// is made only of our own words, ids and figures.
type content struct {
	kind domain.MessageType
	text string
	// data is one of the structs below.
	data any
	// model is set in a message that is sent once a day for each.
	model string
}

type (
	keyData struct {
		AccountID domain.AccountID `json:"accountId"`
		KeyID     *domain.KeyID    `json:"keyId"`
	}
	thresholdData struct {
		keyData
		Meter   domain.MeterKind `json:"meter"`
		Percent int              `json:"percent"`
		Used    jsontext.Value   `json:"used"`
		Limit   jsontext.Value   `json:"limit"`
		Period  *string          `json:"period"`
	}
	orderData struct {
		AccountID domain.AccountID   `json:"accountId"`
		OrderID   string             `json:"orderId"`
		Quantity  int64              `json:"quantity"`
		Delivered int64              `json:"delivered"`
		Status    domain.OrderStatus `json:"status"`
	}
	unpricedData struct {
		AccountID domain.AccountID `json:"accountId"`
		Model     string           `json:"model"`
	}
	sampleData struct {
		WebhookID string `json:"webhookId"`
	}
)

func (c content) encode(at time.Time) ([]byte, error) {
	return json.Marshal(struct {
		Type      domain.MessageType `json:"type"`
		Timestamp time.Time          `json:"timestamp"`
		Text      string             `json:"text"`
		Data      any                `json:"data"`
	}{c.kind, at.UTC(), c.text, c.data})
}

// sample has a type of its own, so that no receiver acts on it.
func sample(id string) content {
	return content{kind: "webhook.test", text: "This is a test of the Keyledger webhook " + id + ".", data: sampleData{id}}
}

// contentsOf returns the messages that an event causes. Its type must be in [causesMessage].
func contentsOf(account domain.AccountID, event domain.Event) (contents []content) {
	ofKey := func(kind domain.MessageType, id domain.KeyID, what string) []content {
		return []content{{kind: kind, text: fmt.Sprintf("Key %s of account %s %s.", id, account, what), data: keyData{account, &id}}}
	}
	ofOrder := func(kind domain.MessageType, o domain.Order, what string) []content {
		text := fmt.Sprintf("Order %d of account %s %s.", o.Number, account, what)
		return []content{{kind: kind, text: text, data: orderData{account, o.Number.String(), o.Quantity, o.Delivered, o.Status}}}
	}
	switch e := event.(type) {
	case *domain.ThresholdCrossed:
		return []content{threshold(account, e)}
	case *domain.KeyIssued:
		if e.Status == domain.Pending {
			return ofKey(domain.ApplicationMessage, e.KeyID, "has been applied for, and waits for approval")
		}
	case *domain.KeyApproved:
		return ofKey(domain.KeyEnabledMessage, e.KeyID, "was approved")
	case *domain.KeyEnabled:
		return ofKey(domain.KeyEnabledMessage, e.KeyID, "was enabled")
	case *domain.KeyDisabled:
		return ofKey(domain.KeyDisabledMessage, e.KeyID, "was disabled")
	case *domain.KeyReturnedToPending:
		return ofKey(domain.KeyDisabledMessage, e.KeyID, "was sent back to wait for approval")
	case *domain.KeyRotated:
		return ofKey(domain.KeyRotatedMessage, e.KeyID, "was rotated")
	case *domain.KeyDeleted:
		return ofKey(domain.KeyDeletedMessage, e.KeyID, "was deleted")
	case *domain.OrderPlaced:
		return ofOrder(domain.OrderPlacedMessage, e.Order, fmt.Sprintf("was placed, for %d", e.Quantity))
	case *domain.OrderClosed:
		return ofOrder(domain.OrderClosedMessage, e.Order, fmt.Sprintf("was closed as %s, with %d of %d delivered", e.Status, e.Delivered, e.Quantity))
	case *domain.UsageRecorded:
		for _, line := range e.AppendLines(nil) {
			if line.Unpriced > 0 {
				text := fmt.Sprintf("Account %s used a model that has no price, and has not been charged for it.", account)
				contents = append(contents, content{domain.UnpricedMessage, text, unpricedData{account, line.Model}, line.Model})
			}
		}
	}
	return contents
}

func threshold(account domain.AccountID, e *domain.ThresholdCrossed) content {
	data := thresholdData{keyData: keyData{AccountID: account}, Meter: e.Meter, Percent: e.Percent}
	who := "Account " + string(account)
	if e.KeyID != "" {
		data.KeyID, who = &e.KeyID, fmt.Sprintf("Key %s of account %s", e.KeyID, account)
	}
	if e.Period != "" {
		data.Period = &e.Period
	}
	// As in /v1, counts are numbers and dollars are strings.
	quote, figures := "", fmt.Sprintf("%s of %s", e.Used, e.Limit)
	if e.Meter == domain.CostMeter || e.Meter == domain.FundsMeter {
		quote, figures = `"`, fmt.Sprintf("$%s of $%s", e.Used, e.Limit)
	}
	data.Used, data.Limit = jsontext.Value(quote+e.Used.String()+quote), jsontext.Value(quote+e.Limit.String()+quote)
	text := fmt.Sprintf("%s has reached %d%% of its %s, with %s used.", who, e.Percent, meterNames[e.Meter], figures)
	if e.RefusedHold != nil {
		text = fmt.Sprintf("%s has too little left of its %s for a call, with %s used.", who, meterNames[e.Meter], figures)
	}
	return content{kind: domain.ThresholdMessage, text: text, data: data}
}

var meterNames = map[domain.MeterKind]string{
	domain.QuotaMeter: "monthly quota", domain.CostMeter: "cost limit", domain.FundsMeter: "funds", domain.CreditMeter: "credit",
}
