// Package envfile reads files of NAME=value lines, however an editor has saved them.
package envfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/joho/godotenv"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The parser's own error quotes the file, secrets and all.
var errMalformed = errors.New("must hold lines of NAME=value")

// File is a file of settings.
type File struct {
	Found bool
	// Text is in UTF-8, and its lines end in LF.
	Text     string
	Settings map[string]string
}

// Read reads a file. One that is missing has no settings, and nor has a folder: .env is a common
// name for a Python environment.
func Read(path string) (File, error) {
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || (err == nil && info.IsDir()) {
		return File{}, nil
	}
	saved, err := os.ReadFile(path)
	if err != nil {
		return File{}, err
	}
	// Windows saves text with a byte-order mark, or as UTF-16.
	decoded, _, _ := transform.Bytes(unicode.BOMOverride(transform.Nop), saved)
	// The parser takes a lone CR for part of a comment, and so all that follows too.
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded))
	settings, err := Parse(text)
	if err != nil {
		return File{}, fmt.Errorf("%s %w", path, err)
	}
	return File{true, text, settings}, nil
}

// Parse returns the settings in a [File.Text].
func Parse(text string) (map[string]string, error) {
	settings, err := godotenv.Unmarshal(text)
	if _, nameless := settings[""]; err != nil || nameless {
		return nil, errMalformed
	}
	return settings, nil
}
