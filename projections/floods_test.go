package projections

import (
	"cmp"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"keyledger/commands"
	"keyledger/domain"
	"keyledger/domain/account"
	"keyledger/domain/price"
	"keyledger/domain/settings"
	"keyledger/internal/store/history"
	"keyledger/internal/testrig"
)

// A flood gets ready to append n events, and returns the function that does, as fast as any caller can:
// from a crowd that skips HTTP and calls the commands, or in the largest batches that a route takes. Most
// touch n different rows, which is the most work for a projector.
type flood func(l *ledger, n int) func()

var yearAhead = testrig.NewClock().Now().AddDate(1, 0, 0)

// floods are named by their type of event, and after a comma by what sets them apart.
var floods = map[string]flood{
	"AccountOpened": func(l *ledger, n int) func() { return func() { l.accounts(n) } },
	"AccountChanged": onAccounts(func(l *ledger, id domain.AccountID) error {
		return errOf(l.ChangeAccount(l.ctx, operator, id, commands.AccountChange{Name: domain.To("Renamed")}))
	}),
	"AccountDisabled": onAccounts(switchAccount(false)),
	"AccountEnabled":  onAccounts(switchAccount(false), switchAccount(true)),
	"AccountErased":   onAccounts(func(l *ledger, id domain.AccountID) error { return errOf(l.EraseAccount(l.ctx, operator, id)) }),
	"CreditGranted":   repeated(adjustCredit(1)),
	"CreditDeducted":  repeated(adjustCredit(-1)),

	"FundsAdded":     repeated(adjustFunds("1")),
	"FundsWithdrawn": onAccounts(adjustFunds("2"), adjustFunds("-1")),
	"ContactSet": onAccounts(func(l *ledger, id domain.AccountID) error {
		return errOf(l.ChangeAccount(l.ctx, operator, id, commands.AccountChange{ExternalID: domain.To(string(id))}))
	}),

	"KeyIssued": func(l *ledger, n int) func() {
		distributor := l.account(account.Distributor).ID
		return func() { l.keys(distributor, n) }
	},
	"KeyChanged": onKeys(func(l *ledger, id domain.KeyID) error {
		return errOf(l.ChangeKey(l.ctx, operator, id, commands.KeyChange{Name: domain.To("Renamed")}))
	}),
	"KeyRotated": onKeys(func(l *ledger, id domain.KeyID) error { return errOf(l.RotateKey(l.ctx, operator, id, 60)) }),
	"KeyRotated, one user's": func(l *ledger, n int) func() {
		key := l.applicants(1)[0].KeyID
		return l.crowd(n, func(int) error { return errOf(l.RotateKey(l.ctx, operator, key, 0)) })
	},
	"KeyRotated, one merchant's": func(l *ledger, n int) func() {
		key := l.merchant()
		return l.crowd(n, func(int) error { return errOf(l.RotateKey(l.ctx, operator, key, 0)) })
	},
	"KeyDeleted":                   onKeys(func(l *ledger, id domain.KeyID) error { return l.DeleteKey(l.ctx, operator, id) }),
	"KeyDisabled":                  onKeys(switchKey(false)),
	"KeyEnabled":                   onKeys(switchKey(false), switchKey(true)),
	"KeyApproved":                  onApplicants(account.Active),
	"KeyReturnedToPending":         onApplicants(account.Active, account.Pending),
	"KeyDisabled, by the thousand": func(l *ledger, n int) func() { return l.switching(n, "disable") },
	"KeyEnabled, the same ones again and again": func(l *ledger, n int) func() {
		return l.switching(n/10, slices.Repeat([]string{"disable", "enable"}, 10)...)
	},
	"LevelSet": onLevels(setLevel),
	"LevelDeleted": onLevels(setLevel, func(l *ledger, master domain.KeyID, name string) error {
		return l.DeleteLevel(l.ctx, operator, master, name)
	}),

	"RequestAdmitted": onKeys(func(l *ledger, id domain.KeyID) error {
		return errOf(l.Verify(l.ctx, operator, commands.Request{KeyID: id, Ask: account.Ask{Credits: 1}}))
	}),
	"RequestAdmitted, with holds": func(l *ledger, n int) func() {
		key := l.key()
		return func() { l.holds(key, n) }
	},
	"CallRefused": callsRefused,
	"HoldReleased": func(l *ledger, n int) func() {
		holds := l.holds(l.key(), n)
		return l.crowd(n, func(i int) error { return l.ReleaseHold(l.ctx, operator, holds[i]) })
	},
	"UsageRecorded": func(l *ledger, n int) func() {
		key := l.inUse("")
		return l.recording(key, "gpt-5", n)
	},
	"UsageRecorded, unpriced": func(l *ledger, n int) func() {
		key := l.inUse("")
		return l.recording(key, "unlisted", n)
	},
	"UsagePriced": func(l *ledger, n int) func() {
		key := l.key()
		l.recording(key, "unlisted", n)()
		require.NoError(l, l.importPrice("unlisted", 1))
		return l.crowd(1, func(int) error { return errOf(l.ApplyPrices(l.ctx, operator, unpriced{key.Account(), n})) })
	},

	"UsageRecorded, prepaid": func(l *ledger, n int) func() {
		key := l.inUse("1")
		return l.recording(key, "gpt-5", n)
	},
	"UsageVoided": func(l *ledger, n int) func() {
		key := l.inUse("1")
		l.recording(key, "gpt-5", n)()
		return func() {
			for ids := range slices.Chunk(usageIDs(n), domain.MaxBatch) {
				must(l.VoidUsage(l.ctx, operator, commands.Void{KeyID: key, IDs: ids}))
			}
		}
	},

	"OrderPlaced": func(l *ledger, n int) func() {
		l.merchant()
		return func() { l.orders(n) }
	},
	"OrderProgressed": onOrders(account.OrderInProgress),
	"OrderClosed":     onOrders(account.OrderCompleted),
	"CreditRefunded":  onOrders(account.OrderCanceled),

	"PricesStaged":    importPrices,
	"PricesPublished": importPrices,
	"OwnPricesSet": copied(func(l *ledger, i int) error {
		return l.SetOwnPrices(l.ctx, operator, map[string]*price.OwnPrice{"house": {SameAs: []string{"gpt-5", "gpt-4o"}[i%2]}})
	}),
	"EndpointSet": copied(setEndpoint),
	"EndpointDeleted": copied(func(l *ledger, i int) error {
		return cmp.Or(setEndpoint(l, i), l.DeleteEndpoint(l.ctx, operator, "chat"))
	}),
	"UpstreamSet": copied(setUpstream),
	"UpstreamDeleted": copied(func(l *ledger, i int) error {
		return cmp.Or(setUpstream(l, i), l.DeleteUpstream(l.ctx, operator, "llm"))
	}),
	"TokenIssued":  issueTokens,
	"TokenRevoked": issueTokens,

	"ThresholdCrossed": onAccounts(func(l *ledger, id domain.AccountID) error {
		closed := account.LimitsPatch{MonthlyQuota: domain.To(new(int64))}
		return errOf(l.ChangeAccount(l.ctx, operator, id, commands.AccountChange{Terms: account.Patch{LimitsPatch: closed}}))
	}),

	// No projector reads these.
	"PricesHeld":             direct(history.PricesStream, &price.PricesHeld{Dropped: []string{"gpt-5"}}),
	"PriceSourceNoted":       direct(history.PricesStream, &price.PriceSourceNoted{Source: "https://prices.example"}),
	"PricesFlagged":          direct(history.PricesStream, &price.PricesFlagged{Reason: price.FetchFails}),
	"WebhookSet":             direct(history.WebhooksStream, &settings.WebhookSet{ID: "chat"}),
	"WebhookRotated":         direct(history.WebhooksStream, &settings.WebhookRotated{ID: "chat"}),
	"WebhookDisabled":        direct(history.WebhooksStream, &settings.WebhookDisabled{ID: "chat"}),
	"WebhookReplayRequested": direct(history.WebhooksStream, &settings.WebhookReplayRequested{ID: "chat"}),
	"WebhookDeleted":         direct(history.WebhooksStream, &settings.WebhookDeleted{ID: "chat"}),
	"WebhookProgressNoted":   direct(history.WebhookProgressStream(0), &settings.WebhookProgressNoted{ID: "chat"}),

	// No caller can ask for these, so they go straight into the log.
	"ClaimsFenced":          direct(history.AccountStream("acct_000000000000001"), &account.ClaimsFenced{}),
	"CatalogClockCorrected": direct(history.TokensStream, &domain.CatalogClockCorrected{From: yearAhead}),
	"AccountClockCorrected": func(l *ledger, n int) func() {
		key := l.key()
		l.holds(key, 10)
		return direct(history.AccountStream(key.Account()), &account.AccountClockCorrected{From: yearAhead, HoldsAfter: yearAhead})(l, n)
	},
	// The real command first hashes a password, which would make this far too easy.
	"PasswordReset":      direct(history.AccountStream("acct_000000000000001"), &account.PasswordReset{}),
	"OrderNumbersLeased": direct(history.OrderNumbersStream, &account.OrderNumbersLeased{First: 1, Last: 1000}),
	"TimezoneSet":        direct(history.CalendarStream, &domain.TimezoneSet{Zone: "UTC", From: time.Unix(0, 0).UTC()}),
}
