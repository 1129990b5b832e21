package main

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"keyledger/internal/store/eventlog"
)

// progress returns a bar on standard error, which shows only on a terminal. A total of −1 is unknown.
func (p *process) progress(what string, total int64) *progressbar.ProgressBar {
	out := io.Discard
	if file, ok := p.stderr.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		out = file
	}
	return progressbar.NewOptions64(max(total, -1), progressbar.OptionSetWriter(out), progressbar.OptionSetDescription(what),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetWidth(30))
}

// logProgress shows how far through a log some work has come. The log may grow meanwhile.
func (p *process) logProgress(what string, head eventlog.Position) (reached func(eventlog.Position), finish func()) {
	bar := p.progress(what, int64(head)+1)
	return func(at eventlog.Position) { _ = bar.Set64(int64(min(at, head))) }, func() { _ = bar.Finish() }
}

// showProgress moves a bar whose total may grow. It stops short of the end, where the bar would finish.
func showProgress(bar *progressbar.ProgressBar, done, total int64) {
	if bar.GetMax64() != total+1 {
		bar.ChangeMax64(total + 1)
	}
	_ = bar.Set64(done)
}

// progressWriter counts bytes. A bar that fails, as when the file has grown, does not fail the reading.
type progressWriter func(int) error

func (add progressWriter) Write(p []byte) (int, error) {
	_ = add(len(p))
	return len(p), nil
}
