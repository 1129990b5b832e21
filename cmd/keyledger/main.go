// Command keyledger issues API keys, admits requests, meters usage and keeps a history that can be replayed.
package main

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"
)

type cli struct {
	Version kong.VersionFlag `help:"Print the version." env:"-"`

	Serve     serveCommand     `cmd:"" help:"Run the service."`
	Demo      demoCommand      `cmd:"" help:"Serve a throwaway ledger with a month of sample history."`
	StandIn   standInCommand   `cmd:"" help:"Serve a stand-in LLM provider, to try the proxy with no provider's key."`
	Usage     usageCommands    `cmd:"" help:"Send usage to a server."`
	Prices    pricesCommands   `cmd:"" help:"Send prices to a server."`
	Audit     auditCommands    `cmd:"" help:"Check and export the history."`
	Rebuild   rebuildCommand   `cmd:"" help:"Build the read models again from the log."`
	Backup    backupCommand    `cmd:"" help:"Copy the whole log to a file."`
	Restore   restoreCommand   `cmd:"" help:"Fill an empty store from a backup."`
	Pack      packCommand      `cmd:"" help:"Compress old events, to save disk space."`
	MasterKey masterKeyCommand `cmd:"" help:"Look after the master key."`
	Clock     clockCommand     `cmd:"" help:"Find, and correct, what a wrong clock has dated in the future."`
	Timezone  timezoneCommand  `cmd:"" help:"Show or change the zone in which days and months begin."`
	About     versionCommand   `cmd:"" name:"version" help:"Print the version, the commit and the stored format."`
}

// process is what a command is given of its surroundings.
type process struct {
	ctx            context.Context
	stdout, stderr io.Writer
}

func (p *process) logger() *slog.Logger { return slog.New(slog.NewJSONHandler(p.stderr, nil)) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if err := dispatch(&process{ctx, stdout, stderr}, args); err != nil {
		fmt.Fprintln(stderr, "keyledger:", strings.ReplaceAll(err.Error(), "\n", "; "))
		return 1
	}
	return 0
}

func dispatch(p *process, args []string) error {
	if err := loadSettings(); err != nil {
		return err
	}
	exited := false
	parser, err := kong.New(&cli{}, kong.Name("keyledger"), kong.DefaultEnvars("KEYLEDGER"), kong.Vars{"version": "keyledger " + thisBuild().String()},
		kong.Description("Issues API keys, admits requests, meters usage and keeps a history that can be replayed. Start with `keyledger serve`."),
		kong.Writers(p.stdout, p.stderr), kong.Exit(func(int) { exited = true }), kong.ConfigureHelp(kong.HelpOptions{Compact: true}))
	if err != nil {
		return err
	}
	if len(args) == 0 || args[0] == "help" {
		args = append(slices.Clone(args[min(len(args), 1):]), "--help")
	}
	command, err := parser.Parse(args)
	switch {
	case exited:
		return nil
	case err != nil:
		return fmt.Errorf("%w (see keyledger --help)", err)
	}
	ensureTempDir(dataFolder(command), ".")
	return command.Run(p)
}
