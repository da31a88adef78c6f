// Remove takes features out of a clone. With no argument it lists them.
//
//	go run ./tools/remove passkeys totp
//
// A feature is the files that its list in features/ names, and the marked lines elsewhere (see markers.go).
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"example.com/foyer/tools/internal/clone"
)

const here = clone.Folder(".")

func main() {
	unchecked := flag.Bool("unchecked", false, "neither ask for a clean tree nor compile the result")
	flag.Parse()
	clone.Main(func(ctx context.Context) error { return run(ctx, os.Stdout, flag.Args(), !*unchecked) })
}

func run(ctx context.Context, out io.Writer, names []string, checked bool) error {
	if !clone.Exists("go.mod") {
		return errors.New("run this in the folder that holds go.mod")
	}
	features, err := readFeatures()
	if err != nil {
		return err
	}
	if len(names) == 0 {
		return listFeatures(ctx, out, features)
	}
	record, err := here.ReadRecord()
	if err != nil {
		return err
	}
	chosen, err := choose(features, names, record.Removed)
	if err != nil {
		return err
	}
	if checked {
		if err := here.RequireClean(ctx); err != nil {
			return err
		}
	}
	removal, err := planRemoval(ctx, chosen)
	if err != nil {
		return err
	}
	if err := removal.carryOut(ctx, checked); err != nil {
		return errors.Join(err, removal.undo(context.WithoutCancel(ctx), checked))
	}
	record.Removed = append(record.Removed, removal.names...)
	slices.Sort(record.Removed)
	fmt.Fprintf(out, "Removed %s: %d lines, with %d files deleted and %d changed. The database keeps its tables.\n",
		strings.Join(removal.names, ", "), removal.lines, len(removal.deleted), len(removal.edited))
	fmt.Fprintln(out, `Run the tests and commit. Before you deploy, "doctor" counts the users who are locked out.`)
	return here.WriteRecord(record)
}

func listFeatures(ctx context.Context, out io.Writer, features []feature) error {
	if len(features) == 0 {
		fmt.Fprintln(out, "Only the core is left.")
		return nil
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "FEATURE\tLINES\tNEEDED BY")
	for _, one := range features {
		removal, err := planRemoval(ctx, []feature{one})
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%d\t%s\n", one.name, removal.lines, one.neededBy)
	}
	fmt.Fprintln(table, "\nLines include tests and the manual. Take features out with: task remove -- FEATURE…")
	return table.Flush()
}
