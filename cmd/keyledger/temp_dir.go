package main

import (
	"os"
	"path/filepath"

	"github.com/alecthomas/kong"
)

// ensureTempDir falls back on the first of some folders that can be written to, if the temporary one
// cannot, as in a read-only container. With none, whatever needs a temporary file says so when it does.
func ensureTempDir(fallbacks ...string) {
	if canWriteIn(os.TempDir()) {
		return
	}
	for _, folder := range fallbacks {
		if path, err := filepath.Abs(folder); err == nil && canWriteIn(path) {
			_ = os.Setenv("TMPDIR", path) // It fails only for a NUL, which no folder's name has.
			return
		}
	}
}

// dataFolder returns a command's --data, or the working folder if it has none.
func dataFolder(command *kong.Context) string {
	for _, flag := range command.Flags() {
		if folder, ok := command.FlagValue(flag).(string); ok && flag.Name == "data" {
			return folder
		}
	}
	return "."
}
