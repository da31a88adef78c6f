// Upgrade brings the starter's later changes into an app.
//
//	go run ./tools/upgrade [-C DIR] [-from COMMIT] [-dry-run] [SOURCE][@REF]
//
// It makes the starter's old and new commits look like the app, and has git merge their difference.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"example.com/foyer/tools/internal/clone"
)

const usage = "usage: go run ./tools/upgrade [-C DIR] [-from COMMIT] [-dry-run] [SOURCE][@REF]"

var errUnfinished = errors.New("the upgrade is not finished: see above")

type options struct {
	folder string
	from   string
	dryRun bool
	source string // SOURCE[@REF]
}

func main() {
	var o options
	flag.StringVar(&o.folder, "C", ".", "the app's `folder`")
	flag.StringVar(&o.from, "from", "", "the starter's last `commit` that the app has")
	flag.BoolVar(&o.dryRun, "dry-run", false, "list the commits, migrations and conflicts, and change nothing")
	flag.Parse()
	if flag.NArg() > 1 {
		fmt.Fprintln(os.Stderr, usage)
		os.Exit(2)
	}
	o.source = flag.Arg(0)

	clone.Main(func(ctx context.Context) error { return run(ctx, os.Stdout, o) })
}

func run(ctx context.Context, out io.Writer, o options) error {
	app, err := openApp(ctx, clone.Folder(o.folder))
	if err != nil {
		return err
	}
	if !o.dryRun {
		if err := app.repository.RequireClean(ctx); err != nil {
			return err
		}
	}
	source, err := parseSource(o.source, app.record.Source)
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "upgrade-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	starter, err := fetchStarter(ctx, source, clone.Folder(scratch))
	if err != nil {
		return err
	}
	last, reason, err := starter.lastCommitOf(ctx, app, o.from)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "The app has the starter's commit %.12s, going by %s.\n", last, reason)
	if last == starter.target {
		fmt.Fprintf(out, "It is up to date with %s.\n", starter.source)
		return nil
	}
	u, err := prepareUpgrade(ctx, app, starter, last)
	if err != nil {
		return err
	}
	if err := u.listNews(ctx, out); err != nil {
		return err
	}
	if err := u.requireRoom(ctx); err != nil {
		return err
	}
	if o.dryRun {
		return u.rehearse(ctx, out, clone.Folder(scratch))
	}
	return u.carryOut(ctx, out)
}
