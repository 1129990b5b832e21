package main

import (
	"cmp"
	"fmt"
	"time"

	"keyledger/internal/auth/access"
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
}

func (f limitFlags) limits() (httpio.Limits, access.Rates, error) {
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
	limits := httpio.Limits{
		StrangerBody: read("stranger-body", f.StrangerBody, 4, httpio.MaxBody>>10) << 10,
		StrangerRate: read("stranger-rate", f.StrangerRate, 1, most),
		BodyMemory:   read("body-memory", f.BodyMemory, 128, most) << 20,
	}
	rates := access.Rates{
		Registrations: read("registrations-per-hour", f.RegistrationsPerHour, 1, most),
		NewSecrets:    read("new-secrets-per-hour", f.NewSecretsPerHour, 1, most),
	}
	if f.StrangerDelay != nil {
		if limits.StrangerDelay = *f.StrangerDelay; limits.StrangerDelay < time.Millisecond || limits.StrangerDelay > 10*time.Second {
			problem = cmp.Or(problem, fmt.Errorf("--stranger-delay must be from 1ms to 10s, not %s", limits.StrangerDelay))
		}
	}
	return limits, rates, problem
}
