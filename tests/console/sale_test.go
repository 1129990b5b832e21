package console_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

func makingAFirstSale(t *testing.T, s scene) {
	const credential = "the-operators-own-credential"
	testrig.Program(t, "curl")
	// At gpt-4o-mini's $0.15 and $0.60 for a million tokens, this is $0.75, and $0.90 with the markup.
	provider := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "Bearer "+credential, r.Header.Get("Authorization"))
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, `{"model": "gpt-4o-mini", "choices": [{"message": {"content": "Good day"}}],
			"usage": {"prompt_tokens": 1000000, "completion_tokens": 1000000}}`)
	}))
	defer provider.Close()

	p := s.signedIn(t, server.Admin, "en-US")
	require.Equal(t, "Overview\nAccounts\nKeys\nMonth end\nSettings", eval[string](p, `document.querySelector('.sidebar nav').innerText`))
	p.click("New upstream")
	p.fill("Name", "openai")
	p.fill("Provider's base URL (optional)", provider.URL)
	p.fill("Provider's API key", credential)
	p.click("Create")
	p.until(`document.querySelectorAll('.steps .done').length === 1`)
	p.click("New account")
	p.fill("Name", "Example Ltd")
	p.fill("Prepaid funds (US$)", "$10")
	p.fill("Markup (%)", "20")
	p.click("Create")
	p.until(`document.querySelectorAll('.steps .done').length === 2`)
	account := s.Get(t, "/v1/accounts").List("items")[0].Has(t, JSON{"funds": "10", "priceMultiplier": "1.2", "prepaid": true})
	p.click("New key")
	p.fill("Name", "Production")
	p.click("Create")
	p.sees("/proxy/openai/chat/completions")
	key, call := eval[string](p, `document.querySelector('.secret').innerText`), eval[string](p, `document.querySelector('pre').innerText`)
	p.click("I have saved it")
	require.Contains(t, docs.Run(t, "sh", call), "Good day")
	p.click("Check again")
	p.sees("Spend by day", "$0.90")

	portal := openTab(s.browser, t, "en-US")
	portal.do(chromedp.EmulateViewport(360, 740))
	portal.open(s.URL + "/portal")
	portal.fill("Your API key", "kl_wrong\r")
	portal.sees("That key is not recognised.")
	portal.fill("Your API key", " "+key)
	portal.click("Show my usage")
	portal.sees("Left to spend\n$9.10", "gpt-4o-mini", "Jul 15", "$0.90")
	require.NotRegexp(t, `0\.75|Margin|Example Ltd`, portal.text())
	portal.click("7 days")
	portal.until(`document.querySelector('.segments [aria-current=true]').innerText === '7 days'`)
	require.Contains(t, portal.download("Download CSV", "usage-2026-07-09-to-2026-07-15.csv"), "2026-07-15,gpt-4o-mini,1,1000000,1000000,0,0,0.9,0")
	require.False(t, eval[bool](portal, `document.documentElement.scrollWidth > innerWidth`))
	require.NotContains(t, portal.urls(), key[3:])
	require.NotContains(t, portal.urls(), "/console")

	p.front()
	p.click("Month end")
	p.sees("Charged\n$0.90", "List price\n$0.75", "Margin\n$0.15", "16.7%", "Not final yet")
	require.Contains(t, p.download("Download CSV", "statements-2026-07.csv"), "Example Ltd")
	p.click("Example Ltd")
	p.sees("Closing balance\n$9.10")
	statement := "statement-" + account.Text("id") + "-2026-07"
	require.Contains(t, p.download("Download CSV", statement+".csv"), "0.9,0.75")
	p.click("History")
	p.click("Charges")
	p.click("Void")
	p.click("Void the charge")
	p.sees("The charge is voided.", "Voided")
	require.Zero(t, p.count(".timeline button"))
	p.click("Statements")
	p.sees("No charges in this month", "Closing balance\n$10.00")
	require.Contains(t, p.download("Download JSON", statement+".json"), `"funds":{"opening":"0","added":"10","charged":"0","closing":"10"}`)

	portal.front()
	portal.click("中文")
	portal.sees("可用金额\n$10.00")
	portal.click("English") // The choice is the browser's, which other tests share.
	portal.click("Sign out")
	portal.sees("Your API key")
	require.Zero(t, eval[int](portal, `(localStorage.clear(), sessionStorage.length)`))
}

func searchingBySecret(t *testing.T, s scene) {
	account := s.Account(t, JSON{"name": "Example Owner"})
	key := s.Key(t, account, JSON{"name": "Wanted"})
	s.Key(t, nil, JSON{"name": "Other"})
	secret := key.Text("key")
	p := s.signedIn(t, server.Admin, "en-US")
	paste := func(text string) {
		eval[bool](p, script(`(document.querySelector('[type=search]').select(), document.execCommand('insertText', false, %s))`, text))
	}
	only := func(name string) {
		p.until(script(`document.querySelectorAll('tbody tr').length === 1 && document.querySelector('tbody a').innerText === %s`, name))
	}
	p.click("Keys")
	p.sees("Other")
	paste(secret)
	only("Wanted")
	paste(secret[:len(secret)-1])
	p.sees("No key has this secret")
	paste(key.Text("hint"))
	only("Wanted")
	p.click("Accounts")
	p.sees("Each customer's keys")
	paste("Bearer " + secret)
	only("Example Owner")
	require.Contains(t, p.urls(), "/v1/keys/find")
	require.NotContains(t, p.urls(), secret[3:20])
}

func tellingRefusals(t *testing.T, s scene) {
	full := s.Account(t, JSON{"name": "Example Full", "monthlyQuota": 1})
	key := s.Key(t, full, JSON{"name": "Busy"})
	s.Verify(t, JSON{"key": key["key"]})
	s.Usage(t, JSON{"keyId": key["id"], "cost": "2.123456789"})
	s.Usage(t, JSON{"keyId": key["id"], "cost": "40", "at": "2026-06-30T00:00:00Z"})
	free := s.Account(t, JSON{"name": "Example Free", "credit": 1})
	topUp(t, s.Client, free, -1, "")

	p := s.signedIn(t, server.Admin, "en-US")
	p.sees("Example Full\nQuota used up")
	p.click("Accounts")
	p.sees("Spend this month", "Quota used up", "$2.12", "No credits left")
	require.NotRegexp(t, `Active|42\.12`, eval[string](p, `document.querySelector('tbody').innerText`))
	p.click("Example Full")
	p.sees("This account has used all of this month's requests.")
	require.Equal(t, "Add funds", eval[string](p, `document.querySelector('main button').innerText`))
	p.click("Busy")
	p.sees("Requests admitted\n1", "Metered calls\n2")
	p.visit("keys/" + s.Key(t, free, nil).Text("id"))
	p.sees("A request that costs no credits would be admitted now.")
	require.NotContains(t, p.text(), "refused")
}

func editingAnAccount(t *testing.T, s scene) {
	path := "accounts/" + s.Account(t, nil).Text("id")
	p := s.signedIn(t, server.Admin, "en-US")
	p.visit(path)
	p.click("Edit details")
	p.fill("Markup (%)", "1,5\r")
	p.sees("Enter a percentage")
	p.fill("Markup (%)", "-12.5")
	p.fill("Email", "billing@example.com")
	p.fill("Your reference", "crm-77\r")
	p.sees("crm-77", "-12.5%")
	p.click("Change limits")
	p.fill("Alert at (% used)", "50%, 90\r")
	p.sees("50%, 90%")
	p.click("Add funds")
	p.fill("Amount (US$)", "1,000.50")
	p.fill("Reason (optional)", "Invoice 9\r")
	p.click("See it in the history")
	p.sees("$1,000.50 was added", "Invoice 9")
	s.Get(t, "/v1/"+path).Has(t, JSON{"priceMultiplier": "0.875", "email": "billing@example.com", "externalId": "crm-77", "alertAt": []int{50, 90}, "funds": "1000.5"})

	s.Register(t, "forgetful")
	user := s.Get(t, "/v1/accounts?kind=user").List("items")[0].Text("id")
	p.visit("accounts/" + user)
	p.click("Reset password")
	p.fill("New password", "a new long one\r")
	p.sees("The password is reset.")
	require.Len(t, s.Events(t, "type=PasswordReset&account="+user), 1)
}
