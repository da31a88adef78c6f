package commands

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"

	"example.com/foyer/auth"
	"example.com/foyer/internal/app"
	"example.com/foyer/internal/userfile"
)

const importProgressStep = 10_000

func importCommand() command {
	return command{
		name: "user import", arguments: "[-dry-run] [-verified] [-skip-faults] [-ignore-columns A,B] FILE",
		minArgs: 1, maxArgs: 1, run: importUserFile,
		summary: "Make accounts from CSV or JSON. -dry-run only checks. " +
			"-verified trusts the addresses if the file does not say. " +
			"-skip-faults imports the rows that have no fault.",
	}
}

type importOptions struct {
	dryRun, verified, skipFaults bool
	ignoredColumns               []string
}

func (o *importOptions) define(flags *flag.FlagSet) {
	flags.BoolVar(&o.dryRun, "dry-run", false, "")
	flags.BoolVar(&o.verified, "verified", false, "")
	flags.BoolVar(&o.skipFaults, "skip-faults", false, "")
	flags.Func("ignore-columns", "", func(names string) error {
		o.ignoredColumns = append(o.ignoredColumns, strings.Split(names, ",")...)
		return nil
	})
}

func importUserFile(ctx context.Context, c *call) error {
	file, err := userfile.Open(c.args[0], c.importOptions.verified)
	if err != nil {
		return err
	}
	defer file.Close()
	for _, name := range c.importOptions.ignoredColumns {
		file.IgnoreColumn(name)
	}
	// In development, an identity may be at a provider that the stand-in plays.
	c.needsStandIn = true
	return c.withApp(ctx, func(a *app.App) error {
		found, err := c.checkUserFile(ctx, a.Auth, file)
		switch {
		case err != nil:
			return fmt.Errorf("%w; nothing was written", err)
		case found.Faulty > 0 && !c.importOptions.skipFaults:
			return fmt.Errorf("rows with faults: %d; nothing was written; -skip-faults imports the rest", found.Faulty)
		case found.New+found.Existing == 0:
			return errors.New("the file has no users to import")
		case found.Faulty > 0:
			c.say("Left out, for the faults listed above: %d.", found.Faulty)
		}
		if c.importOptions.dryRun {
			c.say("To import: %d. Here already: %d. Nothing was written.", found.New, found.Existing)
			return nil
		}
		return c.writeUserFile(ctx, a.Auth, file, found.New+found.Existing)
	})
}

// checkUserFile prints each fault and leaves its row out, and then prints what the operator should know about the rest.
func (c *call) checkUserFile(
	ctx context.Context, accounts *auth.Service, file *userfile.File,
) (auth.ImportCount, error) {
	type tally struct{ rows, firstLine int }
	notes, checked := map[string]tally{}, 0
	found, err := accounts.CheckImport(ctx, file, func(row userfile.Row) {
		if row.Fault != nil {
			fault := strings.ReplaceAll(row.Fault.Error(), "\n", "; ")
			// A whole JSON file may be on one line, so the address helps to find the row.
			c.say("line %d: %s (%s)", row.Line, fault, cmp.Or(row.User.Email, "no address"))
			file.LeaveOut(row)
		}
		if row.HadSecondFactor {
			note := "Note: %s has a second factor, which is not imported."
			note += " Ask them to set one up." // feature:totp
			c.say(note, row.User.Email)
		}
		for _, note := range row.Notes {
			notes[note] = tally{notes[note].rows + 1, cmp.Or(notes[note].firstLine, row.Line)}
		}
		if checked++; checked%importProgressStep == 0 {
			c.say("Checked %d rows.", checked)
		}
	})
	for _, note := range file.Notes() {
		c.say("Note: %s", note)
	}
	for _, note := range slices.Sorted(maps.Keys(notes)) {
		c.say("Note: %s Rows: %d, the first on line %d.", note, notes[note].rows, notes[note].firstLine)
	}
	return found, err
}

func (c *call) writeUserFile(ctx context.Context, accounts *auth.Service, file *userfile.File, total int) error {
	shown := 0
	done, err := accounts.Import(ctx, file, func(soFar auth.ImportCount) {
		if rows := soFar.New + soFar.Existing; rows >= shown+importProgressStep {
			c.say("Done %d of %d.", rows, total)
			shown = rows
		}
	})
	c.say("Imported: %d. Here already, and left alone: %d.", done.New, done.Existing)
	if err != nil {
		return fmt.Errorf("%w; the import has stopped, and running it again goes on from here", err)
	}
	return nil
}
