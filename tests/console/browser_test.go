package console_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
)

// patience is only reached by a test that fails.
const patience = 90 * time.Second

// startBrowser starts Chromium, which is slow to start, for a test's subtests to share.
func startBrowser(t *testing.T) context.Context {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(testrig.Program(t, "chromium")), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	shared, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	require.NoError(t, chromedp.Do(shared))
	return shared
}

// tab is a page, which a test uses as a person does: by the words on it, with the mouse and the keyboard.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// openTab fails its test if the page throws, or breaks its content security policy.
func openTab(shared context.Context, t *testing.T, language string) tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(shared)
	messages, complaints := chromedp.Console(ctx), make(chan []string)
	go func() {
		var seen []string
		for message, err := range messages {
			// The browser also logs each reply that is a refusal, which some tests ask for.
			if err == nil && message.Source != "network" && (message.IsException() || message.Type == chromedp.ConsoleError) {
				seen = append(seen, message.String())
			}
		}
		complaints <- seen
	}()
	t.Cleanup(func() {
		closeTab()
		assert.Empty(t, <-complaints)
	})
	_, err := chromedp.Call(ctx, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{UserAgent: "test", AcceptLanguage: language})
	require.NoError(t, err)
	p := tab{t, ctx}
	p.do(chromedp.EmulateViewport(1280, 900))
	return p
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	require.NoError(p.t, chromedp.Do(ctx, steps...))
}

// script fills each %s of a script with a string, quoted.
func script(format string, texts ...string) string {
	quoted := make([]any, len(texts))
	for i, text := range texts {
		quoted[i], _ = json.Marshal(text)
	}
	return fmt.Sprintf(format, quoted...)
}

func eval[T any](p tab, expression string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	require.NoError(p.t, err, expression)
	return value
}

func (p tab) until(condition string) {
	p.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(25 * time.Millisecond) {
		// It fails while the page is being replaced.
		if met, _ := chromedp.Run(p.ctx, chromedp.Evaluate[bool](`Boolean(`+condition+`)`)); met {
			return
		}
	}
	p.t.Fatalf("never true: %s\nthe page says:\n%s", condition, p.text())
}

func (p tab) text() string { return eval[string](p, `document.body.innerText`) }

const settled = `document.querySelector('main:not([aria-busy]) h1')`

func (p tab) sees(texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		p.until(settled + script(` && document.body.innerText.includes(%s)`, text))
	}
}

func (p tab) open(url string) {
	p.t.Helper()
	p.do(chromedp.Navigate(url))
	p.until(settled)
}

// visit goes to a place in the console, and waits until it has been drawn.
func (p tab) visit(place string) {
	p.t.Helper()
	eval[bool](p, script(`new Promise((done) => {
		addEventListener('hashchange', () => done(true), { once: true });
		if (location.hash === %[1]s) done(true); else location.hash = %[1]s;
	})`, "#/"+place))
	p.until(settled)
}

// find is a script for the element with these words, in the open dialog if there is one.
func find(selector, words string) string {
	return script(`[...(document.querySelector('dialog[open]') ?? document).querySelectorAll(%s)].find((e) => e.innerText.trim() === %s)`, selector, words)
}

func (p tab) click(words string) {
	p.t.Helper()
	target := find("a, button, label, summary", words)
	p.until(settled + " && " + target)
	at := eval[[]float64](p, `((e) => {
		e.scrollIntoView({ block: 'center' });
		const box = e.getClientRects()[0];
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(`+target+`)`)
	p.do(chromedp.MouseClickXY(at[0], at[1]))
}

func (p tab) press(keys string) { p.t.Helper(); p.do(chromedp.KeyEvent(keys)) }

// fill types over what the field with this label holds.
func (p tab) fill(label, text string) {
	p.t.Helper()
	p.until(find("label", label))
	eval[bool](p, `((field) => (field.focus(), field.select(), true))(`+find("label", label)+`.control)`)
	p.press(text)
}

// tabTo presses Tab until the control with these words has the focus.
func (p tab) tabTo(words string) {
	p.t.Helper()
	for range 60 {
		if strings.TrimSpace(eval[string](p, `document.activeElement.innerText`)) == words {
			return
		}
		p.press("\t")
	}
	p.t.Fatalf("the keyboard cannot reach %q", words)
}

func (p tab) count(selector string) int {
	p.t.Helper()
	return eval[int](p, script(`document.querySelectorAll(%s).length`, selector))
}

// download clicks a button, and returns the file of this name that the browser then saves.
func (p tab) download(words, name string) string {
	p.t.Helper()
	folder := p.t.TempDir()
	_, err := chromedp.Call(p.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	require.NoError(p.t, err)
	p.click(words)
	var content []byte
	require.Eventually(p.t, func() bool {
		content, err = os.ReadFile(filepath.Join(folder, name))
		return err == nil && len(content) > 0
	}, patience, 25*time.Millisecond, name)
	return string(content)
}

// urls returns the page's address, and that of every request that it has made.
func (p tab) urls() string {
	p.t.Helper()
	return eval[string](p, `[location.href, ...performance.getEntries().map((entry) => entry.name), ...navigation.entries().map((entry) => entry.url)].join(' ')`)
}

// front brings the tab back after another has been used.
func (p tab) front() {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, page.BringToFront, cdp.Empty{})
	require.NoError(p.t, err)
}
