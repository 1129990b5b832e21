package faults_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/server"
)

type accountState struct {
	credit   int
	disabled bool
}

// oneAtATime is what a single, sequential ledger would answer.
var oneAtATime = porcupine.Model{
	Init: func() any { return accountState{} },
	Step: func(state, input, output any) (bool, any) {
		s, want := state.(accountState), ""
		switch input {
		case "grant":
			s.credit += 3
			want = fmt.Sprint(s.credit)
		case "read account":
			want = fmt.Sprint(s.credit)
		case "disable", "enable", "read key":
			s.disabled = input == "disable" || (input == "read key" && s.disabled)
			want = map[bool]string{true: "disabled", false: "active"}[s.disabled]
		case "verify":
			code := "DISABLED"
			if !s.disabled && s.credit < 2 {
				code = "INSUFFICIENT_CREDIT"
			} else if !s.disabled {
				code, s.credit = "VALID", s.credit-2
			}
			want = fmt.Sprint(code, " ", s.credit)
		}
		return output == want, s
	},
}

func TestTwoProcessesActAsOneLedger(t *testing.T) {
	flags := server.Flags(server.Postgres(t))
	nodes := []*server.Process{server.Serve(t, flags...), server.Serve(t, flags...)}
	key := nodes[0].Key(t, nil, nil)
	keyPath, accountPath := "/v1/keys/"+key.Text("id"), "/v1/accounts/"+key.Text("accountId")
	call := func(on *server.Process, input string) string {
		switch input {
		case "grant":
			return on.Admin(t, "POST", accountPath+"/credit", JSON{"amount": 3}).Expect(t, 200).Text("credit")
		case "read account":
			return on.Get(t, accountPath).Text("credit")
		case "read key":
			return on.Get(t, keyPath).Text("status")
		case "verify":
			verdict := on.Verify(t, JSON{"key": key["key"], "credits": 2})
			return verdict.Text("code") + " " + verdict.Object("remaining").Text("credit")
		}
		return on.Admin(t, "POST", keyPath+"/"+input, nil).Expect(t, 200).Text("status")
	}
	inputs := []string{"verify", "verify", "verify", "verify", "grant", "grant", "read account", "read key", "disable", "enable", "enable"}
	var tick atomic.Int64
	operations := slices.Concat(testrig.Parallel(8, func(caller int) (own []porcupine.Operation) {
		random := rand.New(rand.NewPCG(1, uint64(caller)))
		for range times(80) {
			operation := porcupine.Operation{ClientId: caller, Input: inputs[random.IntN(len(inputs))], Call: tick.Add(1)}
			operation.Output = call(nodes[random.IntN(2)], operation.Input.(string))
			operation.Return = tick.Add(1)
			own = append(own, operation)
		}
		return own
	})...)
	require.Equal(t, porcupine.Ok, porcupine.CheckOperationsTimeout(oneAtATime, operations, 5*time.Minute))

	// The check can fail: a read, after everything else, of a balance that the account once had.
	final := call(nodes[0], "read account")
	stale := operations[slices.IndexFunc(operations, func(o porcupine.Operation) bool { return o.Input == "grant" && o.Output != final })]
	operations = append(operations, porcupine.Operation{Input: "read account", Output: stale.Output, Call: tick.Add(1), Return: tick.Add(1)})
	require.Equal(t, porcupine.Illegal, porcupine.CheckOperationsTimeout(oneAtATime, operations, 5*time.Minute))
}
