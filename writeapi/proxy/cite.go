package proxy

import (
	"keyledger/domain/price"
	"keyledger/internal/formats/llm"
	"keyledger/internal/store/owned"
)

func (c *call) owner() owned.Owner {
	return owned.Owner{Account: c.caller.Account, Upstream: c.route.ID}
}

// resolveIDs refuses a call that cites what is not its account's own, and sizes one that cites what is.
func (c *call) resolveIDs() error {
	ids := c.asked.CitedIDs()
	if len(ids) == 0 {
		return nil
	}
	own, err := c.ids.Find(c.r.Context(), c.owner(), ids)
	if err != nil {
		return err
	}
	return c.asked.Resolve(own, c.route.Upstream)
}

// keepIDs must come before the reply's end, upon which its client may cite them. If it fails, the reply is still
// worth having.
func (c *call) keepIDs(report llm.Report) {
	if len(report.IDs) == 0 {
		return
	}
	made := price.EarlierCall{
		ID: c.open.ID, Input: report.Tokens.Context(), Output: report.Tokens.Output,
		Hides: c.asked.HidesLater || !report.Final,
	}
	if err := c.ids.Add(c.booking, c.owner(), report.IDs, made); err != nil {
		c.logger.WarnContext(c.booking, "the ids in a reply could not be kept, so later calls cannot cite them",
			"call", c.open.ID, "error", err)
	}
}
