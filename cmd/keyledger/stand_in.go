package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"keyledger/internal/web/standin"
)

// standInCredential is no secret: the stand-in has nothing to protect.
const standInCredential = "sk-stand-in"

type standInCommand struct {
	// KEYLEDGER_LISTEN is not read, since it names the address of the server that this runs beside.
	Listen string `help:"Address to listen on (default: 127.0.0.1:8081)." default:"127.0.0.1:8081" placeholder:"ADDR" env:"-"`
}

func (c *standInCommand) Run(p *process) error {
	listener, err := listen(p, c.Listen)
	if err != nil {
		return err
	}
	provider := &http.Server{Handler: standin.Provider{Credential: standInCredential}, ReadTimeout: time.Minute}
	defer context.AfterFunc(p.ctx, func() { _ = provider.Close() })()
	fmt.Fprintf(p.stdout, standInGreeting, localURL(listener.Addr().String()), standInCredential)
	if err := provider.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

const standInGreeting = `A stand-in LLM provider is listening. Its credential is %[2]s, and its URL is
  %[1]s/v1 for an openai upstream
  %[1]s for an anthropic or gemini one
`
