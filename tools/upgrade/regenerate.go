package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"example.com/foyer/tools/internal/clone"
)

const generateViews = "task generate"

// regenerate returns the commands that a conflict or a failure leaves to the user.
func regenerate(ctx context.Context, out io.Writer, folder clone.Folder, conflicts []conflict) (left []string) {
	var commands []string
	if views, _ := folder.GitPaths(ctx, "ls-files", "-z", "*.templ"); len(views) > 0 {
		commands = append(commands, generateViews)
	}
	commands = append(commands, "go mod tidy")
	if clone.Exists(folder.Path("tools/translate")) {
		commands = append(commands, "go run ./tools/translate")
	}
	for i, command := range commands {
		// In code that cannot be read whole, the go commands would take dependencies and messages for unused.
		if conflictsIn(conflicts, ".templ") || conflictsIn(conflicts, ".go") && command != generateViews {
			return commands[i:]
		}
		if err := runCommand(ctx, out, folder, command); err != nil {
			fmt.Fprintf(out, "\n%q failed: %s\n", command, strings.TrimSpace(err.Error()))
			return commands[i:]
		}
	}
	return nil
}

func runCommand(ctx context.Context, out io.Writer, folder clone.Folder, command string) error {
	if command == generateViews {
		return folder.Templ(ctx, "generate") // Task may not be installed.
	}
	words := strings.Fields(command)
	output, err := folder.Run(ctx, words[0], words[1:]...)
	// This shows, for one, a rewording of the user's whose message the starter no longer has.
	if output != "" {
		list(out, command, strings.Split(strings.TrimSpace(output), "\n"))
	}
	return err
}
