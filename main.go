// Foyer is a server-rendered web app with safe sign-in. Run it with -h for its commands.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"example.com/foyer/internal/commands"
	"example.com/foyer/internal/config"
)

//go:embed config.yaml
var defaults []byte

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.

	sources := config.Sources{Defaults: defaults, LookupEnv: os.LookupEnv}
	if err := commands.Run(ctx, os.Args[1:], sources, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
