package main

import (
	"cmp"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"keyledger/domain"
	"keyledger/internal/app/client"
	"keyledger/internal/app/node"
)

// remoteFlags are for the commands that work through a server rather than on the stores.
type remoteFlags struct {
	URL   string `help:"The server (default: the local one, at KEYLEDGER_LISTEN, API_ADDR or 127.0.0.1:8080)." placeholder:"URL"`
	Token string `help:"The server's token (default: from the environment, else the one kept in --data)." placeholder:"TOKEN"`
	Data  string `help:"The local server's data folder." default:"./keyledger-data" placeholder:"DIR"`
}

// connect returns a client with a token for a role, or else the admin's.
func (f remoteFlags) connect(role domain.Role) (*client.Client, error) {
	address := cmp.Or(f.URL, localURL(cmp.Or(os.Getenv("KEYLEDGER_LISTEN"), os.Getenv("API_ADDR"), defaultListen)))
	if token := strings.TrimSpace(f.Token); token != "" {
		return client.New(address, token, "--token or KEYLEDGER_TOKEN")
	}
	if token, variable := tokenFor(role, node.SecretsFrom(os.Getenv)); token != "" {
		return client.New(address, token, variable)
	}
	// The kept tokens are the local server's, and another has no business seeing them.
	if f.URL != "" && !isLoopback(f.URL) {
		if _, err := client.New(address, "", ""); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("give the token of %s with --token or KEYLEDGER_TOKEN", address)
	}
	storage := node.Storage{Data: f.Data}
	kept, err := node.Secrets{}.WithKept(storage)
	if err != nil {
		return nil, err
	}
	if token, _ := tokenFor(role, kept); token != "" {
		return client.New(address, token, storage.SecretsFile())
	}
	return nil, fmt.Errorf("there is no token in the environment or in %s; give one with --token, or the server's data folder with --data", storage.SecretsFile())
}

func tokenFor(role domain.Role, secrets node.Secrets) (token, variable string) {
	if role == domain.Gateway && secrets.GatewayToken != "" {
		return secrets.GatewayToken, "KEYLEDGER_GATEWAY_TOKEN"
	}
	return secrets.AdminToken, "KEYLEDGER_ADMIN_TOKEN"
}

func isLoopback(address string) bool {
	parsed, err := url.Parse(address)
	return err == nil && (parsed.Hostname() == "localhost" || net.ParseIP(parsed.Hostname()).IsLoopback())
}

// printResult writes a command's result as JSON on one line.
func (p *process) printResult(result any) error {
	return json.MarshalEncode(jsontext.NewEncoder(p.stdout, jsontext.SpaceAfterColon(true), jsontext.SpaceAfterComma(true)), result)
}
