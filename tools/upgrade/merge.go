package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"slices"

	"example.com/foyer/tools/internal/clone"
)

// rehearse merges in a throwaway clone of the app, to list the conflicts.
func (u *upgrade) rehearse(ctx context.Context, out io.Writer, scratch clone.Folder) error {
	if _, err := scratch.Git(ctx, "clone", "--shared", "--", string(u.app.repository), "rehearsal"); err != nil {
		return err
	}
	conflicts, err := u.merge(ctx, clone.Folder(scratch.Path("rehearsal/"+u.app.prefix)))
	if err != nil {
		return err
	}
	listConflicts(out, conflicts)
	fmt.Fprintln(out, "\nThis was a dry run. Nothing was changed.")
	return nil
}

// carryOut leaves all that it changes staged, so that "git reset --hard" undoes it, new files included.
func (u *upgrade) carryOut(ctx context.Context, out io.Writer) error {
	conflicts, err := u.merge(ctx, u.app.Folder)
	if err != nil {
		return u.undo(ctx, err)
	}
	listConflicts(out, conflicts)
	commandsLeft := regenerate(ctx, out, u.app.Folder, conflicts)
	record := u.app.record
	record.Source, record.Commit = u.starter.source, u.starter.target
	if err := u.app.WriteRecord(record); err != nil {
		return u.undo(ctx, err)
	}
	if err := u.stageRuledFiles(ctx, conflicts); err != nil {
		return u.undo(ctx, err)
	}
	u.listNextSteps(out, conflicts, commandsLeft)
	if len(conflicts) > 0 || len(commandsLeft) > 0 {
		return errUnfinished
	}
	return nil
}

func (u *upgrade) undo(ctx context.Context, cause error) error {
	ctx = context.WithoutCancel(ctx)
	stageErr := u.stageRuledFiles(ctx, nil) // A reset deletes only the new files that are staged.
	_, resetErr := u.app.Git(ctx, "reset", "--hard")
	if stageErr != nil || resetErr != nil {
		return errors.Join(cause, stageErr, resetErr)
	}
	return errors.Join(cause, errors.New("nothing was changed"))
}

// requireRoom refuses to write where an ignored file stands. Git would replace it, and could not bring it back.
func (u *upgrade) requireRoom(ctx context.Context) error {
	incoming, err := u.incoming(ctx, "AMT")
	if err != nil {
		return err
	}
	tracked, err := u.app.GitPaths(ctx, "ls-files", "-z")
	if err != nil {
		return err
	}
	for _, file := range incoming {
		for place := file; place != "."; place = path.Dir(place) {
			info, err := os.Lstat(u.app.Path(place))
			isInTheWay := err == nil && (place == file || !info.IsDir())
			if isInTheWay && !slices.Contains(tracked, place) {
				return fmt.Errorf("the starter brings %s, and your %s is in the way. Move it first", file, place)
			}
		}
	}
	return nil
}

// incoming lists the files that the starter has added (A), modified (M), or given another type (T).
func (u *upgrade) incoming(ctx context.Context, kinds string) ([]string, error) {
	before, after := u.change+"^:"+u.app.prefix, u.change+":"+u.app.prefix
	return u.starter.GitPaths(ctx, "diff-tree", "-z", "-r", "--name-only", "--diff-filter="+kinds, before, after)
}

// merge brings the starter's changes into the app, or into a clone of it.
func (u *upgrade) merge(ctx context.Context, into clone.Folder) ([]conflict, error) {
	_, err := into.Git(ctx, "fetch", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules",
		string(u.starter.Folder), "refs/upgrade")
	if err != nil {
		return nil, err
	}
	// A cherry-pick is a three-way merge whose base is the commit's parent. It fails if anything conflicts.
	_, mergeErr := into.Git(ctx, "cherry-pick", "--no-commit", "--strategy-option=find-renames", u.change)
	conflicts, err := findConflicts(ctx, into)
	if err != nil {
		return nil, err
	}
	if mergeErr != nil && len(conflicts) == 0 {
		return nil, mergeErr
	}
	for _, file := range u.ruled {
		if err := u.mergeByRule(ctx, into, file); err != nil {
			return nil, fmt.Errorf("cannot merge %s: %w", file, err)
		}
	}
	return conflicts, keepDeleted(into, conflicts)
}

// stageRuledFiles adds no others, since a change to .gitignore may have uncovered files of the user's.
func (u *upgrade) stageRuledFiles(ctx context.Context, conflicts []conflict) error {
	changed, err := u.app.GitPaths(ctx, "ls-files", "-z", "--modified", "--others", "--exclude-standard")
	if err != nil {
		return err
	}
	stage := []string{"update-index", "--add", "--remove", "--"}
	for _, file := range changed {
		isInConflict := slices.ContainsFunc(conflicts, func(c conflict) bool { return c.file == file })
		// The rule for the starter's page ends once that page is written, so the list of ruled files counts too.
		isRuled := u.ruleFor(file) != nil || slices.Contains(u.ruled, file)
		if !isInConflict && (file == clone.RecordFile || isRuled) {
			stage = append(stage, file)
		}
	}
	_, err = u.app.Git(ctx, stage...)
	return err
}
