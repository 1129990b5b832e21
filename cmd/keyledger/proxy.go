package main

import (
	"errors"
	"time"

	"keyledger/writeapi/proxy"
)

// proxyFlags are nil where they are not set, so that the defaults are kept in one place.
type proxyFlags struct {
	ProxyCalls       *int           `help:"Calls in flight through the proxy, of which one account can have half (default: 10000)." placeholder:"N"`
	ProxyCallsPerKey *int           `help:"Calls in flight for one key (default: 256)." placeholder:"N"`
	ProxyDrain       *time.Duration `help:"How long a shutdown lets those calls run on (default: 30s)." placeholder:"TIME"`
}

func (f proxyFlags) proxyLimits() (limits proxy.Limits, err error) {
	if f.ProxyCalls != nil {
		if limits.Calls = *f.ProxyCalls; limits.Calls < 1 {
			return limits, errors.New("--proxy-calls must be at least 1")
		}
	}
	if f.ProxyCallsPerKey != nil {
		if limits.CallsPerKey = *f.ProxyCallsPerKey; limits.CallsPerKey < 1 {
			return limits, errors.New("--proxy-calls-per-key must be at least 1")
		}
	}
	if f.ProxyDrain != nil {
		if *f.ProxyDrain < 0 || *f.ProxyDrain > 24*time.Hour {
			return limits, errors.New("--proxy-drain must be from 0s to 24h")
		}
		limits.Drain = max(*f.ProxyDrain, time.Nanosecond) // Zero would mean the default.
	}
	return limits, nil
}
