package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"example.com/foyer/tools/internal/clone"
)

// upgrade is the starter before and after, each made to look like the app.
type upgrade struct {
	app           app
	starter       starter
	last          string // the starter's last commit that the app has
	before, after clone.Folder
	isRenamed     bool
	change        string   // a commit whose difference from its parent is all that git is to merge
	ruled         []string // the files that are kept from git, and merged by a rule of their own
}

func prepareUpgrade(ctx context.Context, a app, s starter, last string) (*upgrade, error) {
	if err := s.requireNewer(ctx, last); err != nil {
		return nil, err
	}
	u := &upgrade{app: a, starter: s, last: last}
	u.before, u.after = clone.Folder(s.Path("../before")), clone.Folder(s.Path("../after"))
	for side, commit := range map[clone.Folder]string{u.before: last, u.after: s.target} {
		if _, err := s.Git(ctx, "worktree", "add", "--detach", string(side), commit); err != nil {
			return nil, err
		}
	}
	u.isRenamed = moduleOf(u.after) != a.module
	if !u.isRenamed && moduleOf(u.before) != a.module {
		return nil, fmt.Errorf("%s holds this app, not its starter. Name the starter's git URL or folder", s.source)
	}
	parent, err := u.commitSide(ctx, u.before, "-m", "Before")
	if err != nil {
		return nil, fmt.Errorf("cannot make the starter's commit %.12s look like the app: %w", last, err)
	}
	subject := fmt.Sprintf("Upgrade the starter to %.12s", s.target)
	u.change, err = u.commitSide(ctx, u.after, "-m", subject, "-p", parent)
	if err != nil {
		return nil, fmt.Errorf("cannot make the starter's commit %.12s look like the app: %w", s.target, err)
	}
	slices.Sort(u.ruled)
	u.ruled = slices.Compact(u.ruled)
	_, err = s.Git(ctx, "update-ref", "refs/upgrade", u.change) // Only what has a name can be fetched.
	return u, err
}

// commitSide makes a side look like the app, and commits the files that git is to merge.
func (u *upgrade) commitSide(ctx context.Context, side clone.Folder, commitOptions ...string) (string, error) {
	if err := u.renameAndRemove(ctx, side); err != nil {
		return "", err
	}
	if err := u.matchLineEnds(ctx, side); err != nil {
		return "", err
	}
	if _, err := side.Git(ctx, "add", "--all"); err != nil {
		return "", err
	}
	files, err := side.GitPaths(ctx, "ls-files", "-z")
	if err != nil {
		return "", err
	}
	ruled := slices.DeleteFunc(files, func(file string) bool { return u.ruleFor(file) == nil })
	u.ruled = append(u.ruled, ruled...)
	leaveOut := append([]string{"update-index", "--force-remove", "--", clone.RecordFile}, ruled...)
	if _, err := side.Git(ctx, leaveOut...); err != nil {
		return "", err
	}
	tree, err := writeTree(ctx, side, u.app.prefix)
	if err != nil {
		return "", err
	}
	return side.Git(ctx, append([]string{"commit-tree", tree}, commitOptions...)...)
}

// renameAndRemove runs the side's own version of each tool, because only that knows the side's files.
func (u *upgrade) renameAndRemove(ctx context.Context, side clone.Folder) error {
	if u.isRenamed {
		if _, err := side.Run(ctx, "go", "run", "./internal/rename", u.app.module); err != nil {
			return err
		}
	}
	var features []string
	for _, name := range u.app.record.Removed {
		if clone.Exists(side.Path("tools/remove/features/" + name + ".txt")) {
			features = append(features, name)
		}
	}
	if len(features) == 0 {
		return nil
	}
	// A removal sees only the files that git knows, and the rename has made a new one.
	if _, err := side.Git(ctx, "add", "--all"); err != nil {
		return err
	}
	_, err := side.Run(ctx, "go", append([]string{"run", "./tools/remove", "-unchecked"}, features...)...)
	return err
}

// matchLineEnds gives CRLF to the files that the app has committed so, of which every line would otherwise conflict.
func (u *upgrade) matchLineEnds(ctx context.Context, side clone.Folder) error {
	entries, err := u.app.GitPaths(ctx, "ls-files", "-z", "--eol")
	if err != nil {
		return err
	}
	for _, entry := range entries {
		lineEnds, file, _ := strings.Cut(entry, "\t")
		if !strings.HasPrefix(lineEnds, "i/crlf") || !clone.Exists(side.Path(file)) {
			continue
		}
		text, err := readText(side, file)
		if err != nil {
			return err
		}
		if err := side.Write(file, strings.ReplaceAll(text, "\n", "\r\n")); err != nil {
			return err
		}
	}
	return nil
}

// writeTree stores the staged files, under prefix if there is one.
func writeTree(ctx context.Context, side clone.Folder, prefix string) (string, error) {
	tree, err := side.Git(ctx, "write-tree")
	if err != nil || prefix == "" {
		return tree, err
	}
	if _, err := side.Git(ctx, "read-tree", "--empty"); err != nil {
		return "", err
	}
	if _, err := side.Git(ctx, "read-tree", "--prefix="+prefix, tree); err != nil {
		return "", err
	}
	return side.Git(ctx, "write-tree")
}
