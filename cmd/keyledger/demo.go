package main

import (
	"errors"
	"fmt"
	"net"

	"keyledger/internal/app/demo"
)

type demoCommand struct {
	Listen string `help:"Loopback address to listen on (default: any free port)." default:"127.0.0.1:0" placeholder:"ADDR"`
}

func (c *demoCommand) Run(p *process) (err error) {
	// It prints its tokens, so it is never open to another machine.
	if host, _, _ := net.SplitHostPort(c.Listen); host != "localhost" && !net.ParseIP(host).IsLoopback() {
		return fmt.Errorf("--listen must be a loopback address for the demo, such as 127.0.0.1:8080, and not %q", c.Listen)
	}
	listener, err := listen(p, c.Listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	tuneRuntime()
	fmt.Fprintln(p.stderr, "Making up a month of history…")
	d, err := demo.Open(p.ctx, p.logger())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	fmt.Fprintf(p.stdout, demoGreeting, localURL(listener.Addr().String()), d.Secrets.AdminToken, d.Secrets.AuditorToken, d.ProxyKey, d.PortalKey)
	return d.Serve(p.ctx, listener)
}

const demoGreeting = `
Open this link, which signs you in:

  %[1]s/console#token=%[2]s

Try adding funds to an account, issuing it a key, and pasting the call that comes with the key.

As an auditor, who can change nothing:
  %[1]s/console#token=%[3]s
From a shell:
  curl %[1]s/v1/accounts -H 'Authorization: Bearer %[2]s'
As a customer, through the metering proxy to a stand-in provider (also /proxy/anthropic and /proxy/gemini):
  curl %[1]s/proxy/openai/v1/chat/completions -H 'Authorization: Bearer %[4]s' \
    -d '{"model": "gpt-4o", "stream": true, "messages": [{"role": "user", "content": "Hello"}]}'
As a customer, at %[1]s/portal, with this key:
  %[5]s

Ctrl-C stops the demo and removes its ledger.
`
