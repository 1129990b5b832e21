package webhooks

import (
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
)

// content is what a message says. Its text is shown by chat tools, which obey mentions and links, so it
// is made only of our own words, ids and figures.
type content struct {
	kind settings.MessageType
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
		Meter   account.MeterKind `json:"meter"`
		Percent int               `json:"percent"`
		Used    jsontext.Value    `json:"used"`
		Limit   jsontext.Value    `json:"limit"`
		Period  *string           `json:"period"`
	}
	orderData struct {
		AccountID domain.AccountID    `json:"accountId"`
		OrderID   string              `json:"orderId"`
		Quantity  int64               `json:"quantity"`
		Delivered int64               `json:"delivered"`
		Status    account.OrderStatus `json:"status"`
	}
	unpricedData struct {
		AccountID domain.AccountID `json:"accountId"`
		Model     string           `json:"model"`
	}
	pricesData struct {
		Reason price.Concern `json:"reason"`
		Count  int           `json:"count"`
		Models []string      `json:"models"`
	}
	sampleData struct {
		WebhookID string `json:"webhookId"`
	}
)

func (c content) encode(at time.Time) ([]byte, error) {
	return json.Marshal(struct {
		Type      settings.MessageType `json:"type"`
		Timestamp time.Time            `json:"timestamp"`
		Text      string               `json:"text"`
		Data      any                  `json:"data"`
	}{c.kind, at.UTC(), c.text, c.data})
}

// sample has a type of its own, so that no receiver acts on it.
func sample(id string) content {
	return content{kind: "webhook.test", text: "This is a test of the Keyledger webhook " + id + ".", data: sampleData{id}}
}

// contentsOf returns the messages that an event causes. Its type must be in [causesMessage].
func contentsOf(accountID domain.AccountID, event domain.Event) (contents []content) {
	ofKey := func(kind settings.MessageType, id domain.KeyID, what string) []content {
		return []content{{kind: kind, text: fmt.Sprintf("Key %s of account %s %s.", id, accountID, what), data: keyData{accountID, &id}}}
	}
	ofOrder := func(kind settings.MessageType, o account.Order, what string) []content {
		text := fmt.Sprintf("Order %d of account %s %s.", o.Number, accountID, what)
		return []content{{kind: kind, text: text, data: orderData{accountID, o.Number.String(), o.Quantity, o.Delivered, o.Status}}}
	}
	switch e := event.(type) {
	case *account.ThresholdCrossed:
		return []content{threshold(accountID, e)}
	case *account.KeyIssued:
		if e.Status == account.Pending {
			return ofKey(settings.ApplicationMessage, e.KeyID, "has been applied for, and waits for approval")
		}
	case *account.KeyApproved:
		return ofKey(settings.KeyEnabledMessage, e.KeyID, "was approved")
	case *account.KeyEnabled:
		return ofKey(settings.KeyEnabledMessage, e.KeyID, "was enabled")
	case *account.KeyDisabled:
		return ofKey(settings.KeyDisabledMessage, e.KeyID, "was disabled")
	case *account.KeyReturnedToPending:
		return ofKey(settings.KeyDisabledMessage, e.KeyID, "was sent back to wait for approval")
	case *account.KeyRotated:
		return ofKey(settings.KeyRotatedMessage, e.KeyID, "was rotated")
	case *account.KeyDeleted:
		return ofKey(settings.KeyDeletedMessage, e.KeyID, "was deleted")
	case *account.OrderPlaced:
		return ofOrder(settings.OrderPlacedMessage, e.Order, fmt.Sprintf("was placed, for %d", e.Quantity))
	case *account.OrderClosed:
		return ofOrder(settings.OrderClosedMessage, e.Order, fmt.Sprintf("was closed as %s, with %d of %d delivered", e.Status, e.Delivered, e.Quantity))
	case *price.PricesFlagged:
		return []content{{kind: settings.PricesMessage, text: concerns[e.Reason], data: pricesData(*e)}}
	case *account.UsageRecorded:
		for _, line := range e.AppendLines(nil) {
			if line.Unpriced > 0 {
				text := fmt.Sprintf("Account %s used a model that has no price, and has not been charged for it.", accountID)
				contents = append(contents, content{settings.UnpricedMessage, text, unpricedData{accountID, line.Model}, line.Model})
			}
		}
	}
	return contents
}

func threshold(accountID domain.AccountID, e *account.ThresholdCrossed) content {
	data := thresholdData{keyData: keyData{AccountID: accountID}, Meter: e.Meter, Percent: e.Percent}
	who := "Account " + string(accountID)
	if e.KeyID != "" {
		data.KeyID, who = &e.KeyID, fmt.Sprintf("Key %s of account %s", e.KeyID, accountID)
	}
	if e.Period != "" {
		data.Period = &e.Period
	}
	// As in /v1, counts are numbers and dollars are strings.
	quote, figures := "", fmt.Sprintf("%s of %s", e.Used, e.Limit)
	if e.Meter == account.CostMeter || e.Meter == account.FundsMeter {
		quote, figures = `"`, fmt.Sprintf("$%s of $%s", e.Used, e.Limit)
	}
	data.Used, data.Limit = jsontext.Value(quote+e.Used.String()+quote), jsontext.Value(quote+e.Limit.String()+quote)
	text := fmt.Sprintf("%s has reached %d%% of its %s, with %s used.", who, e.Percent, meterNames[e.Meter], figures)
	if e.RefusedHold != nil {
		text = fmt.Sprintf("%s has too little left of its %s for a call, with %s used.", who, meterNames[e.Meter], figures)
	}
	return content{kind: settings.ThresholdMessage, text: text, data: data}
}

var meterNames = map[account.MeterKind]string{
	account.QuotaMeter: "monthly quota", account.CostMeter: "cost limit", account.FundsMeter: "funds", account.CreditMeter: "credit",
}

var concerns = map[price.Concern]string{
	price.PricesOld:   "Keyledger's prices are over 60 days old, so charges may be wrong.",
	price.FetchFails:  "Keyledger could not fetch the price list, and keeps the prices that it has.",
	price.ChangesWait: "Large price changes wait to be accepted, and the earlier prices are charged until then.",
}
