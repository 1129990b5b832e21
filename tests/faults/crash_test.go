package faults_test

import (
	"testing"

	"keyledger/internal/app/node"
	"keyledger/internal/testrig/server"
)

func TestKillingTheServerUnderLoadLosesNothing(t *testing.T) {
	server.EachStorage(t, func(t *testing.T, storage node.Storage) {
		process := server.Serve(t, server.Flags(storage)...)
		l := newLoad(t, process.Client)
		for round := range times(3) {
			l.until(process.URL, int64(100+337*(round%3)), process.Kill)
			process = server.Serve(t, server.Flags(storage)...)
		}
		l.check(process.Client, storage)
	})
}
