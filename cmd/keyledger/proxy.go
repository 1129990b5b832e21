package main

import (
	"errors"
	"time"

	"keyledger/writeapi/proxy"
)

// proxyFlags are nil where they are not set, so that the defaults are kept in one place.
type proxyFlags struct {
	ProxyDrain *time.Duration `help:"How long a shutdown lets the proxy's calls run on (default: 30s)." placeholder:"TIME"`
}

func (f proxyFlags) proxyLimits() (limits proxy.Limits, err error) {
	if f.ProxyDrain != nil {
		if *f.ProxyDrain < 0 || *f.ProxyDrain > 24*time.Hour {
			return limits, errors.New("--proxy-drain must be from 0s to 24h")
		}
		limits.Drain = max(*f.ProxyDrain, time.Nanosecond) // Zero would mean the default.
	}
	return limits, nil
}
