package console_test

import (
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig/server"
)

// loseNextReply lets the page's next request through, and fails it when the page calls lose().
func (p tab) loseNextReply() {
	eval[bool](p, `((real) => Boolean(window.fetch = async (...request) => {
		window.fetch = real;
		await real(...request);
		await new Promise((done) => { window.lose = done; });
		delete window.lose;
		throw new TypeError('the reply was lost');
	}))(fetch)`)
}

// An operator who still saw the old balance would add the money again.
func closingAnUnansweredForm(t *testing.T, s scene) {
	account := s.Account(t, JSON{"funds": "10"})
	p := s.signedIn(t, server.Admin, "en-US")
	p.visit("accounts/" + account.Text("id"))
	addFunds := func(amount string) {
		p.click("Add funds")
		p.loseNextReply()
		p.fill("Amount (US$)", amount+"\r")
		p.until(`window.lose`)
	}

	addFunds("5")
	eval[bool](p, `lose(), true`)
	p.sees("It may have gone through.")
	p.click("Cancel")
	p.sees("$15.00")

	addFunds("7")
	p.press(kb.Escape)
	p.until(`!document.querySelector('dialog')`)
	eval[bool](p, `lose(), true`)
	p.sees("The change may or may not have been made.", "$22.00")
}

func cuttingUsageShort(t *testing.T, s scene) {
	account := s.Account(t, nil)
	key := s.Key(t, account, nil)
	s.Usage(t, JSON{"keyId": key["id"], "cost": "1", "at": s.Clock.Now().AddDate(0, 0, -2)})
	s.Verify(t, JSON{"key": key["key"]})
	s.Usage(t, JSON{"keyId": key["id"], "cost": "8"})
	// The first day's row is followed by empty pages without end, so that today's is never reached.
	const endless = `((real) => Boolean(window.fetch = async (path, options) => {
		if (!path.includes('/usage?')) return real(path, options);
		const items = path.includes('after=') ? [] : (await (await real(path, options)).json()).items.slice(0, 1);
		return Response.json({ items, next: 'more' });
	}))(fetch)`

	p := s.signedIn(t, server.Admin, "en-US")
	eval[bool](p, endless)
	p.visit("accounts/" + account.Text("id") + "/usage")
	p.sees("the tables stop at Jul 13")
	require.Regexp(t, `^Requests admitted\s+1\s+Spend\s+\$9\.00\s*$`, eval[string](p, `document.querySelector('.figures').innerText`))
	require.NotContains(t, eval[string](p, `[...document.querySelectorAll('table')].at(-1).innerText`), "Jul 15")

	p.open(s.URL + "/portal")
	eval[bool](p, endless)
	p.fill("Your API key", key.Text("key")+"\r")
	p.sees("the tables stop at Jul 13")
	require.Zero(t, p.count(".figures:not(.left) .figure"), "a customer has no whole figures to be shown")
}
