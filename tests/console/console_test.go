package console_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

// scene is a ledger of a test's own, and the browser that all share.
type scene struct {
	*server.Server
	browser context.Context
}

func (s scene) signedIn(t *testing.T, token, language string) tab {
	t.Helper()
	p := openTab(s.browser, t, language)
	p.open(s.URL + "/console#token=" + token)
	return p
}

func TestInChromium(t *testing.T) {
	browser := startBrowser(t)
	for _, test := range []struct {
		name string
		run  func(*testing.T, scene)
	}{
		{"only an admin or an auditor signs in", signingIn},
		{"a first sale is made, seen, voided and billed by clicking", makingAFirstSale},
		{"a pasted secret finds its key and enters no URL", searchingBySecret},
		{"an account says when it is refused, and only then", tellingRefusals},
		{"a refused call is shown in place of a promise", tellingTheLastRefusal},
		{"prices are set, imported and applied", pricing},
		{"each trouble with prices is mended by one action", mendingPrices},
		{"a refusal for a mode names it", tellingARefusedMode},
		{"endpoints, webhooks and tokens are managed", managingSettings},
		{"a webhook is tested once, rotated and sent its messages again", operatingAWebhook},
		{"an account's terms and password are changed", editingAnAccount},
		{"an application is approved with permissions or refused", decidingApplications},
		{"a top-up counts once and is found among traffic", toppingUp},
		{"a form that is closed with no answer says so, and the page is drawn again", closingAnUnansweredForm},
		{"usage that is too long to add up shows no partial sum", cuttingUsageShort},
		{"a secret is shown once", showingSecrets},
		{"a refused key says why and a mistyped limit is not no limit", changingLimits},
		{"erasing needs confirmation", erasing},
		{"the keyboard alone is enough", usingTheKeyboard},
		{"it works behind a front", behindAFront},
		{"every view", everyViewHolds},
		{"every type of event has a sentence", tellingEvents},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(t, scene{server.Start(t, server.SQLite(t)), browser}) })
	}
}

func signingIn(t *testing.T, s scene) {
	p := openTab(s.browser, t, "en-US")
	p.open(s.URL + "/")
	p.fill("Admin or auditor token", "wrong\r")
	p.sees("That token is not valid")
	p.fill("Admin or auditor token", server.Gateway+"\r")
	p.sees("That is a gateway's token")
	p.fill("Admin or auditor token", server.Admin+"\r")
	p.sees("Make your first sale", "Full access")
	p.visit("accounts/acct_000000000000000")
	p.sees("No account has this id.")
	p.click("Sign out")
	p.sees("Sign in to the console")
	require.Zero(t, eval[int](p, `sessionStorage.length + localStorage.length + document.cookie.length`))

	named := s.Admin(t, http.MethodPost, "/v1/tokens", JSON{"name": "night shift", "role": "auditor"}).Expect(t, http.StatusCreated)
	p = s.signedIn(t, named.Text("token"), "en-US")
	p.sees("night shift", "Read only")
	require.Equal(t, s.URL+"/console#/", eval[string](p, `location.href`), "the token must leave the address")
	s.Admin(t, http.MethodDelete, "/v1/tokens/"+named.Text("id"), nil).Expect(t, http.StatusNoContent)
	p.visit("accounts")
	p.sees("Sign in to the console", "has been revoked")
}

func decidingApplications(t *testing.T, s scene) {
	wanted := apply(t, s.Client, "Example Maps", 5)
	p := s.signedIn(t, server.Admin, "en-US")
	p.click("Applications")
	p.sees("Example Maps", "apply@example.com", "1, 4")
	p.click("Approve")
	p.click("1")
	p.click("4")
	p.click("Approve")
	p.sees("Choose at least one resource.") // An empty mask would permit everything.
	p.click("2")
	p.click("8")
	p.click("Approve")
	p.sees("Example Maps is approved.", "No one is waiting")
	s.Get(t, "/v1/keys/"+wanted.Text("id")).Has(t, JSON{"status": "active", "permissions": []JSON{{"resource": "2"}, {"resource": "8"}}})

	unwanted := apply(t, s.Client, "Example Mail", 0)
	p.visit("keys/" + unwanted.Text("id"))
	p.sees("Not yet approved")
	p.click("Refuse")
	p.click("Refuse")
	p.sees("Example Mail is refused.")
	s.Get(t, "/v1/keys/"+unwanted.Text("id")).Has(t, JSON{"status": "disabled"})
}

func toppingUp(t *testing.T, s scene) {
	account := s.Account(t, JSON{"name": "Example Robotics", "credit": 100})
	key := s.Key(t, account, nil)
	s.Clock.Advance(time.Hour)
	p := s.signedIn(t, server.Admin, "en-US")
	p.click("Accounts")
	p.click("Example Robotics")
	p.sees("left of 100 granted")
	p.click("Add credits")
	p.sees("They are not money.")
	p.fill("Credits", "2,500")
	p.fill("Reason (optional)", "Invoice 1042")
	eval[bool](p, `((real) => Boolean(window.fetch = async (...request) => {
		window.fetch = real;
		await real(...request);
		throw new TypeError('the reply was lost');
	}))(fetch)`)
	p.click("Confirm")
	p.sees("The server did not answer.", "it cannot count twice")
	p.click("Confirm")
	p.sees("The balance is now 2,600 credits.")
	s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"credit": 2600})

	s.Clock.Advance(time.Hour)
	for range 12 {
		testrig.Parallel(100, func(int) JSON { return s.Verify(t, JSON{"key": key["key"], "credits": 1}) })
	}
	p.click("History")
	p.sees("Topped up by 2,500 credits, to a balance of 2,600.", "Invoice 1042")
	require.Contains(t, eval[string](p, `document.querySelector('.timeline li').innerText`), "Admin · Jul 1")
	require.NotContains(t, p.text(), "was admitted")

	p.click(eval[string](p, `document.querySelector('.timeline time').innerText`))
	p.until(`/Credits\s+2,600/.test(document.querySelector('.facts')?.innerText)`)
	p.click("Traffic")
	p.sees("was admitted, for 1 credit.")
	p.click("Show more")
	p.until(`document.querySelectorAll('.timeline li').length === 100`)
}

func showingSecrets(t *testing.T, s scene) {
	p := s.signedIn(t, server.Admin, "en-US")
	takeSecret := func() string {
		p.sees("It is shown only this once.")
		secret := eval[string](p, `document.querySelector('.secret').innerText`)
		p.click("Copy")
		p.sees("Copied")
		p.click("I have saved it")
		p.until(`!document.querySelector('dialog')`)
		require.NotContains(t, eval[string](p, `document.documentElement.outerHTML + JSON.stringify([sessionStorage, localStorage, location])`), secret)
		return secret
	}
	p.click("Accounts")
	p.sees("No accounts yet")
	p.click("New account")
	p.fill("Name", "Example Studios\r")
	p.click("New key")
	p.fill("Name", "Production\r")
	first := takeSecret()
	s.Verify(t, JSON{"key": first}).Has(t, JSON{"code": "VALID"})

	p.click("Production")
	p.click("Rotate")
	p.click("Rotate")
	s.Verify(t, JSON{"key": takeSecret()}).Has(t, JSON{"code": "VALID"})
	s.Verify(t, JSON{"key": first}).Has(t, JSON{"code": "NOT_FOUND"})
}

func changingLimits(t *testing.T, s scene) {
	// No float holds this amount.
	const spent = "123456789012.000000000001"
	key := s.Key(t, nil, JSON{"costLimit": 100, "monthlyQuota": 50})
	path := "/v1/keys/" + key.Text("id")
	s.Usage(t, JSON{"keyId": key["id"], "cost": spent}).Has(t, JSON{"cost": spent})
	p := s.signedIn(t, server.Admin, "en-US")
	p.visit("keys/" + key.Text("id"))
	p.sees("would be refused now: Cost limit reached", "This key has spent", "$123,456,789,012.00 of $100.00")
	require.Equal(t, "$123,456,789,012.000000000001", eval[string](p, `document.querySelector('.facts .money').title`))

	p.click("Change limits")
	p.fill("Requests a month", "1,5\r")
	p.sees("Enter a whole number")
	p.fill("Requests a month", "50")
	p.fill("Cost limit (US$)", "9999999999999\r")
	p.sees("costLimit must be at most")
	s.Admin(t, http.MethodPatch, path, JSON{"monthlyQuota": 70}).Expect(t, http.StatusOK)
	p.fill("Cost limit (US$)", "123456789012.000000000002\r")
	p.sees("would be admitted now")
	s.Get(t, path).Has(t, JSON{"costLimit": "123456789012.000000000002", "monthlyQuota": 70, "permissions": nil})

	p.click("Disable")
	p.click("Disable")
	p.sees("This key is disabled.")
}

func erasing(t *testing.T, s scene) {
	account := s.Account(t, JSON{"name": "Example Leaver"})
	s.Account(t, JSON{"name": "Example Stayer"})
	p := s.signedIn(t, server.Admin, "en-US")
	p.visit("accounts")
	p.do(chromedp.SendKeys(chromedp.CSS("input[type=search]"), "LEAV"))
	p.until(`document.querySelectorAll('tbody tr').length === 1`)
	p.click("Example Leaver")
	p.click("Erase")
	p.click("Erase for good")
	p.until(`document.querySelector('[aria-invalid]')`)
	s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"status": "active"})
	p.press("erase\r")
	p.sees("This account has been erased.")
	require.NotContains(t, p.text(), "Leaver")
}

func usingTheKeyboard(t *testing.T, s scene) {
	account := s.Account(t, JSON{"credit": 1})
	apply(t, s.Client, "Example Maps", 0)
	p := s.signedIn(t, server.Admin, "en-US")
	p.tabTo("Waiting applications\n1\nReview them →")
	p.press("\t" + kb.ArrowLeft)
	p.sees("Jul 14 0")
	p.tabTo("Accounts")
	p.press("\r")
	p.until(settled + ` === document.activeElement && document.title === 'Accounts · Keyledger'`)
	p.tabTo("Add credits")
	p.press("\r")
	p.until(`document.activeElement.name === 'amount'`)
	p.press(kb.Escape)
	p.until(`!document.querySelector('dialog') && document.activeElement.innerText === 'Add credits'`)
	p.press("\r")
	p.press("7\r")
	p.sees("The balance is now 8 credits.")
	p.until(`document.activeElement.innerText === 'Add credits'`)
	s.Get(t, "/v1/accounts/"+account.Text("id")).Has(t, JSON{"credit": 8})
}

func behindAFront(t *testing.T, s scene) {
	write := s.Another(t, func(c *node.Config) { c.Role = node.Write })
	read := s.Another(t, func(c *node.Config) { c.Role = node.Read })
	front := s.Another(t, func(c *node.Config) { c.Role, c.WriteURL, c.ReadURL = node.Front, write.URL, read.URL })
	key := apply(t, front.Client, "Example Maps", 0)
	p := scene{front, s.browser}.signedIn(t, server.Admin, "en-US")
	p.visit("keys/" + key.Text("id"))
	p.click("Approve")
	p.click("Approve")
	p.sees("would be admitted now")

	write.Stop()
	p.do(chromedp.Reload())
	p.sees("Whether this key would be admitted is not known.", "The key's limits")
	read.Stop()
	p.visit("accounts")
	p.sees("The ledger is unavailable.", "Try again")
}

func everyViewHolds(t *testing.T, s scene) {
	name := `<img src=x onerror=alert(1)><b>"'&amp;{name}|</b>` + strings.Repeat("W", 50)
	views := everyView(t, s.Client, name)
	each := func(p tab, check func(view)) {
		for _, v := range views {
			p.visit(v.place)
			require.Zero(p.t, p.count(".failure"), "%s says: %s", v.place, p.text())
			check(v)
		}
	}

	t.Run("shows a name made of HTML as text, and fits a phone", func(t *testing.T) {
		p := s.signedIn(t, server.Admin, "en-US")
		check := func(v view) {
			if v.named {
				require.Contains(t, eval[string](p, `(document.querySelector('dialog') ?? document.querySelector('main')).textContent`), name, v.place)
			}
			require.Zero(t, p.count("main img, main b, dialog img, dialog b"), v.place)
			for _, width := range []int64{1000, 360} {
				p.do(chromedp.EmulateViewport(width, 740))
				assert.Empty(t, eval[[]string](p, `[...document.querySelectorAll('html, dialog, .card, .sidebar nav a')]
					.filter((e) => e.scrollWidth > e.clientWidth).map((e) => e.tagName + ' ' + e.innerText.slice(0, 80))`), "%s scrolls sideways at %d", v.place, width)
			}
		}
		each(p, check)
		p.click("Change limits")
		p.sees("Edit “" + name)
		check(view{"the form", true})
	})

	t.Run("is in Chinese for a Chinese browser, with no buttons for an auditor", func(t *testing.T) {
		p := s.signedIn(t, server.Auditor, "zh-CN,en")
		p.sees("每日请求数", "只读")
		require.Equal(t, "zh-CN", eval[string](p, `document.documentElement.lang`))
		each(p, func(v view) {
			require.Zero(t, p.count("main button:not(.moment button, .toolbar:not(.intro) button, .more button)"), v.place)
			require.NotRegexp(t, `undefined|NaN|\[object|\b(event|limit|status|kind|order|actor|refusal|why|spend|near|api|may|message|source|rate|balance|settings|holder)\.\w`, p.text(), v.place)
		})
		p.click("历史记录")
		p.sees("充值 5 点，余额为 5。")
		p.click("English")
		p.sees("Topped up by 5 credits")
	})
}
