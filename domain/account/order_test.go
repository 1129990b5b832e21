package account

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"keyledger/domain"
)

// keyedStory is an account of a kind that has a key of its own.
func keyedStory(t *testing.T, kind Kind, terms Terms, credential Credential) *story {
	s := &story{T: t, account: &Account{ID: domain.NewAccountID(domain.Entropy{1})}, now: time.Date(2026, 7, 15, 12, 0, 0, 0, time.UTC)}
	s.key = s.account.ID.NewKeyID(s.entropy())
	s.given(OpenAccount{Kind: kind, Terms: terms, Key: &IssueKey{ID: s.key, Kind: kind.KeyKind(), Credential: credential}})
	return s
}

// orderStory is a merchant with 100 credits, of which order 1 has taken 60.
func orderStory(t *testing.T) *story {
	s := keyedStory(t, Merchant, Terms{}, Credential{Digest: "first"})
	s.given(TopUpMerchant{Lookup: "#first", Amount: 100}, PlaceOrder{Number: 1, KeyID: s.key, Quantity: 60})
	return s
}

var linkItems = map[string]string{
	"https://example.com/@a/video/123456":             "123456",
	"https://example.com/@a/video/007?lang=en#9":      "007",
	"https://example.com/share?aweme_id=42&x=1":       "42",
	"https://example.com/share?x=1&item_id=43":        "43",
	"https://example.com/?item_id=1&next=/video/2":    "2",
	"https://example.com/video/new/video/5":           "5",
	"https://example.com/video/?aweme_id=&item_id=6":  "6",
	"73918273645501928374655019283746":                "73918273645501928374655019283746",
	"https://example.com/ZM8ab/":                      "",
	"https://example.com/123456":                      "",
	"https://example.com/video/１２３":                   "",
	"https://example.com/video/1\r\nHost: example.io": "",
	"https://example.com/video/1\xff":                 "",
	"12 34":                                           "",
	"-5":                                              "",
	"":                                                "",
}

func TestAnItemIDIsReadFromTheLinkAsText(t *testing.T) {
	for link, want := range linkItems {
		got, err := OrderInput{1, link}.ItemID()
		assert.Equal(t, want, got, link)
		assert.Equal(t, want == "", err != nil, link)
	}
	_, err := OrderInput{1, strings.Repeat("1", domain.MaxText+1)}.ItemID()
	require.ErrorIs(t, err, ErrInvalidLink)
	_, err = OrderInput{0, "no id either"}.ItemID()
	require.ErrorIs(t, err, ErrInvalidQuantity)
}

func FuzzLink(f *testing.F) {
	for link := range linkItems {
		f.Add(link)
	}
	f.Fuzz(func(t *testing.T, link string) {
		id, err := OrderInput{1, link}.ItemID()
		if err != nil {
			require.ErrorIs(t, err, ErrInvalidLink)
			return
		}
		require.NoError(t, domain.CheckText("link", link, domain.MaxText), "every store can hold it")
		require.NotEmpty(t, id)
		require.Empty(t, strings.Trim(id, "0123456789"))
		whole := link == id
		for _, marker := range []string{"/video/", "aweme_id=", "item_id="} {
			_, rest, found := strings.Cut(link, marker+id)
			whole = whole || (found && strings.IndexAny(rest, "0123456789") != 0)
		}
		require.True(t, whole, "%q is not all of the number after a marker", id)
	})
}

func TestWhatAReportMakesOfAnOrder(t *testing.T) {
	for name, c := range map[string]struct {
		report ReportProgress
		status OrderStatus
		credit int64
		err    error
	}{
		"nothing new":           {ReportProgress{Delivered: new(int64(20))}, OrderInProgress, 40, nil},
		"more":                  {ReportProgress{Delivered: new(int64(21))}, OrderInProgress, 40, nil},
		"all":                   {ReportProgress{Delivered: new(int64(60))}, OrderCompleted, 40, nil},
		"all, called partial":   {ReportProgress{Delivered: new(int64(60)), Status: OrderPartial}, OrderCompleted, 40, nil},
		"completed":             {ReportProgress{Status: OrderCompleted}, OrderCompleted, 40, nil},
		"partial":               {ReportProgress{Delivered: new(int64(25)), Status: OrderPartial}, OrderPartial, 75, nil},
		"canceled":              {ReportProgress{Status: OrderCanceled}, OrderCanceled, 80, nil},
		"backwards":             {ReportProgress{Delivered: new(int64(19))}, OrderInProgress, 40, domain.ErrOrderConflict},
		"past the quantity":     {ReportProgress{Delivered: new(int64(61))}, OrderInProgress, 40, domain.ErrOrderConflict},
		"completed with fewer":  {ReportProgress{Delivered: new(int64(59)), Status: OrderCompleted}, OrderInProgress, 40, domain.ErrOrderConflict},
		"pending after a start": {ReportProgress{Status: OrderPending}, OrderInProgress, 40, domain.ErrOrderConflict},
		"an unknown status":     {ReportProgress{Status: "Cancelled"}, OrderInProgress, 40, domain.InvalidField("status", "")},
		"a negative count":      {ReportProgress{StartCount: new(int64(-1))}, OrderInProgress, 40, domain.InvalidField("startCount", "")},
	} {
		t.Run(name, func(t *testing.T) {
			s := orderStory(t)
			s.given(ReportProgress{Number: 1, Delivered: new(int64(20))})
			c.report.Number = 1
			events, err := s.when(c.report)
			require.ErrorIs(t, err, c.err)
			order, open := s.account.Orders.Get(1)
			if !open {
				order = events[0].(*OrderClosed).Order
			}
			assert.Equal(t, c.status, order.Status)
			assert.Equal(t, c.status.Closed(), !open)
			assert.Equal(t, c.credit, s.account.Credit)
		})
	}
}

func TestAMerchantPaysForWhatWasDeliveredWhateverIsReported(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		s := orderStory(t)
		var closed *Order
		for range rapid.IntRange(1, 12).Draw(r, "reports") {
			events, _ := s.when(ReportProgress{
				Number: 1, Closed: closed, Delivered: rapid.Ptr(rapid.Int64Range(0, 61), true).Draw(r, "delivered"),
				Status: rapid.SampledFrom([]OrderStatus{"", OrderPending, OrderInProgress, OrderCompleted, OrderPartial, OrderCanceled}).Draw(r, "status"),
			})
			if len(events) > 0 {
				require.Nil(r, closed, "a closed order has changed")
				if end, ok := events[0].(*OrderClosed); ok {
					closed = &end.Order
				}
			}
			if closed == nil {
				require.Equal(r, [2]int64{40, 60}, [2]int64{s.account.Credit, s.account.Refundable})
			} else {
				require.Equal(r, [2]int64{100 - closed.Delivered, 0}, [2]int64{s.account.Credit, s.account.Refundable})
			}
		}
	})
}

func TestATopUpLeavesRoomForEveryRefund(t *testing.T) {
	s := orderStory(t)
	_, err := s.when(TopUpMerchant{Lookup: "#first", Amount: domain.MaxCount - 99})
	require.EqualError(t, err, "amount must keep the balance below 2^53")
	s.given(TopUpMerchant{Lookup: "#first", Amount: domain.MaxCount - 100}, ReportProgress{Number: 1, Status: OrderCanceled})
	assert.EqualValues(t, domain.MaxCount, s.account.Credit)
}
