package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strings"
	"syscall"
	"time"

	"keyledger/internal/app/node"
	"keyledger/internal/app/pricefeed"
	"keyledger/internal/web/httpio"
)

const defaultListen = "127.0.0.1:8080"

type serveCommand struct {
	storageFlags
	Listen         string   `help:"Address to listen on (default: API_ADDR, else 127.0.0.1:8080)." placeholder:"ADDR"`
	Role           string   `help:"The part to run: all, write, read, project or front." enum:"all,write,read,project,front" default:"all"`
	WriteURL       string   `help:"The write service behind a front." placeholder:"URL"`
	ReadURL        string   `help:"The read service behind a front." placeholder:"URL"`
	Timezone       string   `help:"IANA zone in which a new ledger's days and months begin (default: the log's own, at first UTC)." placeholder:"ZONE"`
	TrustedProxies []string `help:"Addresses or networks whose X-Forwarded-For and X-Forwarded-Proto are believed." placeholder:"CIDR"`
	NoRegistration bool     `help:"Close /user/register, at which anyone can make an account."`
	AccountCacheMB uint32   `help:"Memory for the accounts that a writer keeps loaded, in MiB." name:"account-cache-mb" default:"384" placeholder:"MIB"`
	PricesURL      string   `help:"A price list to fetch daily, or off (default: LiteLLM's, on GitHub, while an upstream is on another machine)." placeholder:"URL"`
	limitFlags
	proxyFlags
	packingFlags
}

func (c *serveCommand) Help() string {
	return "Secrets come from the environment or .env: KEYLEDGER_MASTER_KEY, KEYLEDGER_ADMIN_TOKEN, KEYLEDGER_GATEWAY_TOKEN, " +
		"KEYLEDGER_AUDITOR_TOKEN, PARTNER_API_SECRET and ADMIN_PASSWORD_MD5. With neither --db nor --log, all but the last are " +
		"generated if they are not set, and kept in the data folder."
}

func (c *serveCommand) Run(p *process) (err error) {
	proxies, err := parseProxies(c.TrustedProxies)
	if err != nil {
		return err
	}
	limits, err := c.limits()
	if err != nil {
		return err
	}
	metering, err := c.proxyLimits()
	if err != nil {
		return err
	}
	priceSource, err := pricefeed.ParseSource(c.PricesURL)
	if err != nil {
		return fmt.Errorf("--prices-url %w", err)
	}
	// The port comes first, so that a second copy started by mistake touches no store.
	listener, err := listen(p, cmp.Or(c.Listen, os.Getenv("API_ADDR"), defaultListen))
	if err != nil {
		return err
	}
	defer listener.Close()
	tuneRuntime()
	logger := p.logger()
	n, err := node.Open(p.ctx, node.Config{
		Role: node.Role(c.Role), Storage: c.storage(), Secrets: node.SecretsFrom(os.Getenv), Timezone: c.Timezone, Proxies: proxies,
		NoRegistration: c.NoRegistration, WriteURL: c.WriteURL, ReadURL: c.ReadURL, Clock: time.Now, Logger: logger,
		Limits: limits, WatchClock: true, CacheBytes: int64(c.AccountCacheMB) << 20, Metering: metering,
		PackAfter: c.packAfter(), PriceSource: priceSource,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, n.Close()) }()
	logger.InfoContext(p.ctx, "serving", "address", listener.Addr().String(), "role", c.Role, "version", thisBuild().String())
	c.greet(p, localURL(listener.Addr().String()))
	return n.Serve(p.ctx, listener)
}

func (c *serveCommand) greet(p *process, url string) {
	fmt.Fprintf(p.stdout, "Keyledger is listening on %s\n", url)
	if role := node.Role(c.Role); !c.NoRegistration && (role == node.All || role == node.Write) {
		fmt.Fprintln(p.stdout, "Registration is open: anyone who can reach this server can make an account. --no-registration closes it.")
	}
	if node.Role(c.Role) != node.All {
		return
	}
	fmt.Fprintf(p.stdout, "\nOpen the console at %s/console and sign in with the admin token, or call the API:\n\n", url)
	if _, err := os.Stat(c.storage().SecretsFile()); err == nil && c.storage().Embedded() {
		fmt.Fprintf(p.stdout, "  source '%s'   # the tokens, and the master key: back that up\n", strings.ReplaceAll(c.storage().SecretsFile(), "'", `'\''`))
	}
	fmt.Fprintf(p.stdout, "  curl %s/v1/accounts -H \"Authorization: Bearer $KEYLEDGER_ADMIN_TOKEN\" -d '{\"name\": \"First account\"}'\n\n", url)
}

func listen(p *process, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(p.ctx, "tcp", address)
	switch {
	case errors.Is(err, syscall.EADDRINUSE):
		return nil, fmt.Errorf("%s is already in use; stop what is listening there, or choose another address with --listen", address)
	case err != nil:
		return nil, fmt.Errorf("--listen must be HOST:PORT, with a host of this machine: %w", err)
	}
	return listener, nil
}

// localURL is how this machine reaches a server that listens on an address.
func localURL(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		address = net.JoinHostPort("127.0.0.1", port)
	}
	return "http://" + address
}

func parseProxies(networks []string) (proxies httpio.Proxies, err error) {
	for _, text := range networks {
		network, err := netip.ParsePrefix(strings.TrimSpace(text))
		if address, bad := netip.ParseAddr(strings.TrimSpace(text)); bad == nil {
			network, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("--trusted-proxies: %q is not an address, or a network such as 10.0.0.0/8", text)
		}
		proxies = append(proxies, network)
	}
	return proxies, nil
}
