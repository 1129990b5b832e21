package main

import (
	"cmp"
	"fmt"
	"math"
	"time"

	"keyledger/internal/store/throttle"
	"keyledger/internal/web/httpio"
)

// limitFlags are nil where they are not set, so that the defaults are kept in one place.
type limitFlags struct {
	StrangerBody         *int64         `help:"KiB in a body that is read before its sender is known (default: 64)." placeholder:"KIB"`
	StrangerRate         *int64         `help:"Requests a second from one address with no valid credential, or free and refused proxy calls by one key, before replies are delayed (default: 500)." placeholder:"N"`
	StrangerDelay        *time.Duration `help:"That delay (default: 500ms)." placeholder:"TIME"`
	BodyMemory           *int64         `help:"MiB for all the request bodies that the node holds (default: 256)." placeholder:"MIB"`
	RegistrationsPerHour *int64         `help:"Registrations from one address (default: 200)." placeholder:"N"`
	NewSecretsPerHour    *int64         `help:"New secrets that one user or applicant can ask for (default: 60)." placeholder:"N"`
	ProxyCalls           *int64         `help:"Calls in flight through the proxy, of which one account can have half (default: 10000)." placeholder:"N"`
	ProxyCallsPerKey     *int64         `help:"Calls in flight for one key (default: 256)." placeholder:"N"`
}

func (f limitFlags) limits() (throttle.Limits, error) {
	var problem error
	read := func(flag string, value *int64, low, high int64) int64 {
		if value == nil {
			return 0
		}
		if *value < low || *value > high {
			problem = cmp.Or(problem, fmt.Errorf("--%s must be from %d to %d", flag, low, high))
		}
		return *value
	}
	const most = 1_000_000
	limits := throttle.Limits{
		StrangerBody: read("stranger-body", f.StrangerBody, 4, httpio.MaxBody>>10) << 10,
		StrangerRate: read("stranger-rate", f.StrangerRate, 1, most),
		BodyMemory:   read("body-memory", f.BodyMemory, 128, most) << 20,

		RegistrationsPerHour: read("registrations-per-hour", f.RegistrationsPerHour, 1, most),
		NewSecretsPerHour:    read("new-secrets-per-hour", f.NewSecretsPerHour, 1, most),

		Calls:       read("proxy-calls", f.ProxyCalls, 1, math.MaxInt32),
		CallsPerKey: read("proxy-calls-per-key", f.ProxyCallsPerKey, 1, math.MaxInt32),
	}
	if f.StrangerDelay != nil {
		if limits.StrangerDelay = *f.StrangerDelay; limits.StrangerDelay < time.Millisecond || limits.StrangerDelay > 10*time.Second {
			problem = cmp.Or(problem, fmt.Errorf("--stranger-delay must be from 1ms to 10s, not %s", limits.StrangerDelay))
		}
	}
	return limits, problem
}
