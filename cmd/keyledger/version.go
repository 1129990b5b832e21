package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// storedFormat numbers what this release writes to a ledger, as the samples in tests/format are numbered.
// It rises with each release that stores something which the one before cannot read.
const storedFormat = 2

// The linker sets these for scripts/release and the Dockerfile. A commit that ends in modifiedMark had
// uncommitted changes.
var releaseVersion, releaseCommit string

const modifiedMark = "+modified"

type versionCommand struct{}

func (versionCommand) Run(p *process) error {
	b := thisBuild()
	_, err := fmt.Fprintf(p.stdout, "keyledger %s\ncommit: %s\nstored format: %d\nbuilt with: %s for %s/%s\n",
		b.version, b.commit, storedFormat, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

// build says which source a binary was made from, in words for a person.
type build struct{ version, commit string }

func (b build) String() string { return b.version + ", built with " + runtime.Version() }

func thisBuild() build {
	recorded, ok := debug.ReadBuildInfo()
	if !ok {
		recorded = new(debug.BuildInfo)
	}
	return describeBuild(releaseVersion, releaseCommit, recorded)
}

// describeBuild falls back on what Go has recorded, which is nothing under go run or outside a git checkout.
func describeBuild(version, commit string, recorded *debug.BuildInfo) build {
	commit, modified := strings.CutSuffix(commit, modifiedMark)
	if commit == "" {
		commit, modified = buildSetting(recorded, "vcs.revision"), buildSetting(recorded, "vcs.modified") == "true"
	}
	if modified {
		commit += ", with uncommitted changes"
	}
	version = cmp.Or(version, recorded.Main.Version, "(devel)")
	return build{strings.TrimPrefix(version, "v"), cmp.Or(commit, "not recorded")}
}

func buildSetting(recorded *debug.BuildInfo, key string) string {
	for _, setting := range recorded.Settings {
		if setting.Key == key {
			return setting.Value
		}
	}
	return ""
}
