package memory_test

import (
	"testing"

	"keyledger/internal/store/eventlog"
	"keyledger/internal/testrig/logtest"
	"keyledger/internal/testrig/memory"
)

func TestTheLogPassesTheSuiteOfEveryLog(t *testing.T) {
	t.Parallel()
	log := memory.NewLog()
	logtest.Run(t, func() eventlog.Log { return log })
}
