package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

// app is one run of the app's binary.
type app struct {
	process   *exec.Cmd
	interrupt context.CancelFunc
	ended     chan struct{}
	stderr    bytes.Buffer // may be read once ended is closed
}

func executable(name string) string {
	if runtime.GOOS == "windows" {
		return name + ".exe"
	}
	return name
}

func appProgram() string { return filepath.Join(workDir, executable("app")) }

func build(ctx context.Context) error {
	command := exec.CommandContext(ctx, "go", "build", "-o", appProgram(),
		// The build takes less than half as long without debug information, and without optimising our own packages.
		"-gcflags=./...=-N -l -dwarf=false", "-ldflags=-s -w", "-buildvcs=false",
		// templ finds its text by the full paths of the sources.
		"-trimpath=false")
	return runStep("the app does not compile", command)
}

func startApp(ctx context.Context) (*app, error) {
	ctx, interrupt := context.WithCancel(ctx)
	process := exec.CommandContext(ctx, appProgram())
	a := &app{process: process, interrupt: interrupt, ended: make(chan struct{})}
	process.Env = append(os.Environ(), "LIVE_RELOAD=on", "TEMPL_DEV_MODE=true")
	process.Stdout, process.Stderr = os.Stdout, io.MultiWriter(os.Stderr, &a.stderr)
	// The app is asked to stop, and is killed if it is still there after WaitDelay.
	process.Cancel = func() error { return process.Process.Signal(os.Interrupt) }
	process.WaitDelay = time.Second
	if err := process.Start(); err != nil {
		interrupt()
		return nil, err
	}
	go func() {
		_ = process.Wait() // The outcome is kept in ProcessState.
		close(a.ended)
	}()
	return a, nil
}

// failure is nil while the app runs. After that it holds what the app wrote to standard error.
func (a *app) failure() error {
	select {
	case <-a.ended:
		return fmt.Errorf("the app stopped (%s)\n\n%s", a.process.ProcessState, &a.stderr)
	default:
		return nil
	}
}

func (a *app) stop() {
	a.interrupt()
	<-a.ended
}
