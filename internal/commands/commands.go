// Package commands is the command line. To add a command, write a function like those in keys.go, and list it in all.
package commands

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/logs"
	"example.com/foyer/internal/standin"
	"example.com/foyer/models"
)

type command struct {
	name, arguments, summary string
	minArgs, maxArgs         int
	run                      func(context.Context, *call) error
}

// all lists the commands. The first is the default.
func all() []command {
	commands := []command{{
		name: "serve", run: serve,
		summary: "Serve the app. This is the default.",
	}, {
		name: "work", run: work,
		summary: "Run the jobs, mail among them, and serve no pages.",
	}, {
		name: "doctor", arguments: "[-mail ADDRESS]", run: doctor,
		summary: "Check the config, database, keys, disk, files, mail and providers. -mail sends a test mail.",
	}, {
		name: "migrate", arguments: "status|up", minArgs: 1, maxArgs: 1, run: migrate,
		summary: "Show or apply the migrations.",
	}, {
		name: "backup", arguments: "[-allow-missing] FILE", minArgs: 1, maxArgs: 1, run: backup,
		summary: "Copy the SQLite database and the uploads, even while the app runs. " +
			"-allow-missing goes on without uploads that are lost.",
	}, {
		name: "restore", arguments: "[-force] FILE", minArgs: 1, maxArgs: 1, run: restore,
		summary: "Put a backup in the place of the SQLite database. Stop the app first.",
	}, {
		name: "copy-db", arguments: "POSTGRES_URL", minArgs: 1, maxArgs: 1, run: copyDB,
		summary: "Copy the SQLite database into an empty PostgreSQL one. Stop the app first.",
	}, {
		name: "secret", run: secret,
		summary: "Print a new SECRET_KEY.",
	}, {
		name: "rotate-keys", run: rotateKeys,
		summary: "Encrypt under SECRET_KEY all that PREVIOUS_SECRET_KEYS encrypted.",
	}, {
		name: "user", arguments: userArguments, minArgs: 1, maxArgs: 3, run: user,
		summary: "Manage users. USER is an id or a verified address; ROLE defaults to admin.",
	}}
	commands = append(commands, importCommand()) // feature:import
	return commands
}

// call is one run of a command.
type call struct {
	args         []string
	force        bool
	allowMissing bool
	mailTo       string
	sources      config.Sources
	out          io.Writer

	flagNames    []string // of the flags that were given
	needsStandIn bool     // in development, withApp then offers the providers that the stand-in plays

	importOptions importOptions // feature:import

	starterOnly bool // leaves out your hooks and jobs
}

var errUsage = errors.New("wrong arguments")

// Run runs the command that args name. Flags may stand anywhere among them.
func Run(ctx context.Context, args []string, sources config.Sources, out io.Writer) error {
	c := &call{sources: sources, out: out}
	return c.run(ctx, args)
}

// RunStarter is Run without your hooks and jobs. It is for the starter's tests, and no flag or variable leads to it.
func RunStarter(ctx context.Context, args []string, sources config.Sources, out io.Writer) error {
	c := &call{sources: sources, out: out, starterOnly: true}
	return c.run(ctx, args)
}

func (c *call) run(ctx context.Context, args []string) error {
	err := c.parse(args)

	// Once a command is named, the help is about that one alone.
	commands := all()
	if len(c.args) > 0 {
		named := commandsNamed(c.args)
		if len(named) == 0 {
			return fmt.Errorf("there is no command %q\n\n%s", c.args[0], usage(commands))
		}
		nameLength := len(strings.Fields(named[0].name))
		commands, c.args = named, c.args[nameLength:]
	}
	cmd := commands[0]
	switch {
	case errors.Is(err, flag.ErrHelp):
		c.say("%s", usage(commands))
		return nil
	case err != nil:
		return fmt.Errorf("%w\n\n%s", err, usage(commands))
	case len(c.args) < cmd.minArgs, len(c.args) > cmd.maxArgs, slices.ContainsFunc(c.flagNames, cmd.lacksFlag):
		err = errUsage
	default:
		err = cmd.run(ctx, c)
	}
	if errors.Is(err, errUsage) {
		return fmt.Errorf("%w\n\n%s", err, usage(commands))
	}
	return err
}

// commandsNamed returns the command that args begin with. For a name such as "user", the two-word commands that
// begin with it follow, so that the help lists them too.
func commandsNamed(args []string) (named []command) {
	for _, cmd := range all() {
		first, second, _ := strings.Cut(cmd.name, " ")
		switch {
		case first != args[0]:
		case second != "" && second == optional(args, 1, ""):
			return []command{cmd}
		default:
			named = append(named, cmd)
		}
	}
	return named
}

// lacksFlag reports whether a flag belongs only to other commands. Ignoring one such as -dry-run could do harm.
func (cmd command) lacksFlag(name string) bool {
	lists := func(other command) bool { return strings.Contains(other.arguments, "[-"+name) }
	return name != "force" && !lists(cmd) && slices.ContainsFunc(all(), lists)
}

// parse takes the flags out of args, and leaves the other words in c.args.
func (c *call) parse(args []string) error {
	flags := flag.NewFlagSet("foyer", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&c.sources.File, "config", "", "")
	flags.BoolVar(&c.force, "force", false, "")
	flags.BoolVar(&c.allowMissing, "allow-missing", false, "")
	flags.Func("mail", "", func(text string) error {
		address, err := models.ParseEmail(text)
		if err != nil {
			return errors.New("it must be an address like name@example.com")
		}
		c.mailTo = address
		return nil
	})
	c.importOptions.define(flags) // feature:import
	// The flag package stops at the first word that is not a flag, so it starts again after each.
	for {
		if err := flags.Parse(args); err != nil || flags.NArg() == 0 {
			flags.Visit(func(given *flag.Flag) { c.flagNames = append(c.flagNames, given.Name) })
			return err
		}
		c.args = append(c.args, flags.Arg(0))
		args = flags.Args()[1:]
	}
}

func usage(commands []command) string {
	text := "Usage:\n"
	for _, cmd := range commands {
		text += fmt.Sprintf("  foyer %s %s\n      %s\n", cmd.name, cmd.arguments, cmd.summary)
	}
	return text + "\n-config FILE names the settings; by default ./config.yaml, if there is one."
}

func (c *call) say(format string, args ...any) { _, _ = fmt.Fprintf(c.out, format+"\n", args...) }

// either returns yes if holds is true, and otherwise no.
func either(holds bool, yes, no string) string {
	if holds {
		return yes
	}
	return no
}

// withApp runs fn against the app's database, without serving.
func (c *call) withApp(ctx context.Context, fn func(*app.App) error) error {
	cfg, err := config.Load(c.sources)
	if err != nil {
		return err
	}
	if err := mustExist(cfg.DatabaseURL); err != nil {
		return err
	}
	// These commands never migrate, because instances of an older binary may still be using the database.
	pending, err := hasPending(ctx, cfg.DatabaseURL)
	if err != nil {
		return err
	}
	if pending {
		return errors.New(`the database lacks migrations; run "foyer migrate up" first`)
	}
	options := app.Options{Config: cfg, Log: logs.New(c.out, true), Now: time.Now, StarterOnly: c.starterOnly}
	if c.needsStandIn && cfg.Development {
		if options.StandIn, err = standin.Start(0, time.Now); err != nil {
			return err
		}
		defer options.StandIn.Close()
	}
	a, err := app.New(ctx, options)
	if err != nil {
		return err
	}
	defer a.DB.Close()
	return fn(a)
}
