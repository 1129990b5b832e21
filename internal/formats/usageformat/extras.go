package usageformat

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
)

var regionName = regexp.MustCompile(`^[a-z][a-z0-9-]{1,31}$`)

// IsRegion reports whether a value of inference_geo, in lower case, names a region. The values global and
// not_available do not.
func IsRegion(name string) bool { return name != "global" && regionName.MatchString(name) }

// extras is what an object says beside its tokens. Gateways carry these fields from one format to another,
// so they are read in Anthropic's and in both of OpenAI's.
type extras struct {
	// Anthropic
	Speed       string `json:"speed"`
	Geo         string `json:"inference_geo"`
	ServerTools struct {
		Searches      *int64 `json:"web_search_requests"`
		CodeExecution *int64 `json:"code_execution_requests"`
	} `json:"server_tool_use"`

	// OpenRouter's Cost is a number, and Perplexity's an object.
	Cost        jsontext.Value `json:"cost"`
	OwnKey      bool           `json:"is_byok"`
	CostDetails struct {
		Upstream jsontext.Value `json:"upstream_inference_cost"`
	} `json:"cost_details"`
	SearchQueries *int64 `json:"num_search_queries"`

	// xAI's ticks are ten-billionths of a dollar.
	Ticks     jsontext.Value `json:"cost_in_usd_ticks"`
	Sources   *int64         `json:"num_sources_used"`
	ToolsUsed *int64         `json:"num_server_side_tools_used"`
}

func (o *extras) addTo(u *Usage, c *counter) {
	u.ListCost = o.listCost(c)
	u.Details.Searches = c.same("web searches", o.ServerTools.Searches, o.SearchQueries)
	if region := strings.ToLower(o.Geo); IsRegion(region) {
		u.Details.Region = region
	}
	switch strings.ToLower(o.Speed) {
	case "", "standard":
	case price.FastMode:
		u.Details.Fast = true
	default:
		c.warnf("The object names a speed that is not known, and was charged at the standard one.")
	}
	if c.detail("server_tool_use.code_execution_requests", o.ServerTools.CodeExecution) > 0 && u.ListCost == nil {
		c.warnf("The call ran code at its provider, whose fee for that was not charged.")
	}
}

func (o *extras) listCost(c *counter) *domain.Money {
	// No list has the fees of xAI's tools, so a call that used any costs what xAI says.
	if c.detail("num_sources_used", o.Sources)+c.detail("num_server_side_tools_used", o.ToolsUsed) > 0 && o.Cost == nil {
		if cost := dollars(o.Ticks, "e-10"); cost != nil {
			return cost
		}
		c.warnf("The call used its provider's tools, whose fees were not charged.")
	}
	stated := o.Cost
	if stated == nil || stated.Kind() == 'n' {
		return nil
	}
	var itemised struct {
		Total jsontext.Value `json:"total_cost"`
	}
	if stated.Kind() == '{' && json.Unmarshal(stated, &itemised) == nil {
		stated = itemised.Total
	}
	cost, upstream := dollars(stated, ""), dollars(o.CostDetails.Upstream, "")
	switch {
	case cost == nil:
		c.warnf("usage.cost is not an amount of dollars, and was not used.")
	case o.OwnKey && upstream == nil:
		c.warnf("usage.cost is only the router's fee, with no upstream cost beside it, and was not used.")
		return nil
	case o.OwnKey:
		return new(cost.Add(*upstream))
	}
	return cost
}

// dollars reads a number, less its float noise, or returns nil if that is not an amount.
func dollars(number jsontext.Value, exponent string) *domain.Money {
	amount, err := domain.ParseMoneyRounded(strings.Trim(string(number), `"`) + exponent)
	if cmp.Or(err, account.CheckUsageCharge(price.TierStandard, &amount)) != nil {
		return nil
	}
	return &amount
}
