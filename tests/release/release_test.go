//go:build linux

// Package release_test runs scripts/release, for this machine's platform alone.
package release_test

import (
	"debug/buildinfo"
	"debug/elf"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"keyledger/internal/testrig"
	"keyledger/internal/testrig/docs"
	"keyledger/internal/testrig/server"
)

const platform = "linux/" + runtime.GOARCH

// command has none of Keyledger's settings from the developer's environment.
func command(t *testing.T, folder, program string, args ...string) *exec.Cmd {
	c := exec.CommandContext(t.Context(), program, args...)
	c.Dir, c.Env = folder, slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "KEYLEDGER_") || strings.HasPrefix(setting, "RELEASE_")
	})
	c.Env = append(c.Env, server.NoPriceFetch)
	return c
}

func output(t *testing.T, folder, program string, args ...string) string {
	t.Helper()
	return server.Run(t, command(t, folder, program, args...)).Succeeds(t)
}

func release(t *testing.T, dist, setting string, args ...string) server.Result {
	testrig.Long(t)
	script := command(t, dist, filepath.Join(docs.Root(t), "scripts", "release"), args...)
	// Trimming paths would compile every dependency once more, which takes minutes.
	script.Env = append(script.Env, "RELEASE_DIR=.", "RELEASE_VERSION=1.2.0", setting, "GOFLAGS=-trimpath=false")
	return server.Run(t, script)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(content)
}

func TestBadArgumentsAreNamedAndNothingIsWritten(t *testing.T) {
	for _, c := range []struct{ setting, target, complaint string }{
		{"RELEASE_VERSION=1.2.0", "linux", "'linux' is not one of: linux/amd64 "},
		{"RELEASE_VERSION=1.2.0", "macos/arm64", "'macos/arm64' is not one of"},
		{"RELEASE_VERSION=1.2.0", "linux/amd64 linux/arm64", "'linux/amd64 linux/arm64' is not one of"},
		{"RELEASE_VERSION=1.2.0", "--publish", "'--publish' is not one of"},
		{"RELEASE_VERSION=1.2.0", "", "'' is not one of"},
		{"RELEASE_VERSION=1.2", platform, "the version '1.2' is not like 1.2.0"},
		{"RELEASE_VERSION=1.2.0 beta", platform, "the version '1.2.0 beta' is not like 1.2.0"},
		{"RELEASE_MAINTAINER=Sales", platform, "RELEASE_MAINTAINER is 'Sales', which is not like 'Name <address>'"},
	} {
		dist := t.TempDir()
		result := release(t, dist, c.setting, platform, c.target)
		assert.Equal(t, 1, result.Code, c.complaint)
		assert.Contains(t, result.Stderr, c.complaint)
		assert.Empty(t, output(t, dist, "ls", "-A"))
	}
}

func TestAReleaseUnpacksAndRuns(t *testing.T) {
	const name, deb = "keyledger_1.2.0-rc.1_linux_" + runtime.GOARCH, "keyledger_1.2.0-rc.1_" + runtime.GOARCH + ".deb"
	dpkg, dist, unpacked := testrig.Program(t, "dpkg-deb"), t.TempDir(), t.TempDir()
	output(t, dist, "touch", "keyledger_1.1.0_amd64.deb", "notes.txt")
	release(t, dist, "RELEASE_VERSION=v1.2.0-rc.1", platform).Succeeds(t)
	output(t, dist, "tar", "-xzf", name+".tar.gz", "-C", unpacked)
	archive, root := filepath.Join(unpacked, name), filepath.Join(unpacked, "root")
	output(t, dist, dpkg, "--raw-extract", deb, root)
	binary := filepath.Join(root, "usr/bin/keyledger")

	t.Run("it replaces the last release, and each file has a checksum", func(t *testing.T) {
		assert.ElementsMatch(t, []string{deb, name + ".tar.gz", "SHA256SUMS", "notes.txt"}, strings.Fields(output(t, dist, "ls")))
		assert.Equal(t, output(t, dist, "sha256sum", deb, name+".tar.gz"), read(t, dist, "SHA256SUMS"))
	})

	t.Run("both hold one static binary, which knows its version", func(t *testing.T) {
		output(t, archive, "cmp", "keyledger", binary)
		file, err := elf.Open(binary)
		require.NoError(t, err)
		defer file.Close()
		assert.False(t, slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }), "it needs a loader")
		commit := "not recorded"
		if _, err := os.Stat(filepath.Join(docs.Root(t), ".git")); err == nil {
			commit = strings.TrimSpace(output(t, docs.Root(t), "git", "rev-parse", "HEAD"))
		}
		assert.Regexp(t, `^keyledger 1\.2\.0-rc\.1\ncommit: `+commit+`(, with uncommitted changes)?\n`, output(t, archive, "./keyledger", "version"))
	})

	t.Run("the notices cover all that is in the binary", func(t *testing.T) {
		notices := read(t, archive, "NOTICES.txt")
		output(t, archive, "cmp", "NOTICES.txt", filepath.Join(root, "usr/share/doc/keyledger/copyright"))
		linked, err := buildinfo.ReadFile(binary)
		require.NoError(t, err)
		require.NotEmpty(t, linked.Deps)
		wanted := []string{linked.GoVersion + ": LICENSE\n\nCopyright 2009 The Go Authors", "Berri AI", "Time Zone Database", ": NOTICE\n"}
		for _, module := range linked.Deps {
			wanted = append(wanted, "======== "+module.Path+" "+module.Version+": ")
		}
		assert.Empty(t, slices.DeleteFunc(wanted, func(text string) bool { return strings.Contains(notices, text) }))
	})

	t.Run("the package keeps its settings private and owns no data", func(t *testing.T) {
		assert.Equal(t, "1.2.0~rc.1\n", output(t, dist, dpkg, "--field", deb, "Version"), "it must sort before 1.2.0")
		assert.Equal(t, "/etc/keyledger/keyledger.env\n", read(t, root, "DEBIAN/conffiles"))
		contents := output(t, dist, dpkg, "--contents", deb)
		for path, mode := range map[string]string{
			"etc/keyledger/keyledger.env": "-rw-r-----", "usr/lib/systemd/system/keyledger.service": "-rw-r--r--",
			"usr/bin/keyledger": "-rwxr-xr-x", "usr/sbin/keyledger-admin": "-rwxr-xr-x",
			"usr/share/doc/keyledger/docs/operations/install.md": "-rw-r--r--",
		} {
			assert.Regexp(t, `(?m)^`+mode+` root/root .* \./`+path+`$`, contents)
		}
		assert.NotContains(t, contents, " ./var/")
		for _, script := range []string{"postinst", "prerm", "postrm"} {
			output(t, root, "sh", "-n", "DEBIAN/"+script)
		}
	})

	t.Run("the binary serves, backs up and audits with the package's settings", func(t *testing.T) {
		settings, data, address := filepath.Join(root, "etc/keyledger/keyledger.env"), t.TempDir(), server.FreeAddress(t)
		moved := strings.NewReplacer("=/var/lib/keyledger", "="+data, "#KEYLEDGER_LISTEN=127.0.0.1:8080", "KEYLEDGER_LISTEN="+address)
		require.NoError(t, os.WriteFile(settings, []byte(moved.Replace(read(t, settings))), 0o600))
		keyledger := func(args ...string) *exec.Cmd {
			c := command(t, t.TempDir(), binary, args...)
			c.Env = append(slices.Concat(c.Env, server.Env), "KEYLEDGER_ENV_FILE="+settings)
			return c
		}
		process := server.Spawn(t, address, keyledger("serve"))
		process.WaitReady(t)
		process.Account(t, nil)
		assert.FileExists(t, filepath.Join(data, "events.db"))
		assert.Contains(t, server.Run(t, keyledger("backup", "ledger.backup")).Succeeds(t), "Backed up")
		server.Run(t, keyledger("audit", "verify")).Succeeds(t)
		require.NoError(t, process.Command.Process.Signal(syscall.SIGTERM))
		assert.Zero(t, process.Wait())
	})
}
