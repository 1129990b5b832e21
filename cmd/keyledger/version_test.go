package main

import (
	"runtime/debug"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestVersionPrintsTheVersionTheCommitAndTheStoredFormat(t *testing.T) {
	var stdout, stderr strings.Builder
	require.Zero(t, run(t.Context(), []string{"version"}, &stdout, &stderr), stderr.String())
	assert.Regexp(t, `^keyledger \S+\ncommit: .+\nstored format: 2\nbuilt with: .*go1.+ for \w+/\w+\n$`, stdout.String())
}

func TestABuildClaimsOnlyWhatIsKnownOfIt(t *testing.T) {
	const pseudo = "0.0.0-20260715120000-0123456789ab"
	checkout := func(version, modified string) debug.BuildInfo {
		return debug.BuildInfo{Main: debug.Module{Version: version}, Settings: []debug.BuildSetting{
			{Key: "vcs.revision", Value: "0123456789ab"}, {Key: "vcs.modified", Value: modified},
		}}
	}
	for name, c := range map[string]struct {
		version, commit string
		recorded        debug.BuildInfo
		want            build
	}{
		"a release":              {"1.2.0", "fedcba", checkout("v"+pseudo, "true"), build{"1.2.0", "fedcba"}},
		"a release with changes": {"1.2.0+modified", "fedcba+modified", debug.BuildInfo{}, build{"1.2.0+modified", "fedcba, with uncommitted changes"}},
		"a release with no git":  {"1.2.0", "", debug.BuildInfo{}, build{"1.2.0", "not recorded"}},
		"go install":             {"", "", checkout("v"+pseudo, "false"), build{pseudo, "0123456789ab"}},
		"go install with changes": {
			"", "", checkout("v"+pseudo+"+dirty", "true"), build{pseudo + "+dirty", "0123456789ab, with uncommitted changes"},
		},
		"go run, or no git": {"", "", debug.BuildInfo{Main: debug.Module{Version: "(devel)"}}, build{"(devel)", "not recorded"}},
		"no record at all":  {"", "", debug.BuildInfo{}, build{"(devel)", "not recorded"}},
	} {
		assert.Equal(t, c.want, describeBuild(c.version, c.commit, &c.recorded), name)
	}
}
