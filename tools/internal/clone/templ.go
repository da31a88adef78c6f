package clone

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Templ runs the version of templ that go.mod names.
func (f Folder) Templ(ctx context.Context, args ...string) error {
	version, err := f.Run(ctx, "go", "list", "-m", "-f", "{{.Version}}", "github.com/a-h/templ")
	if err != nil {
		return err
	}
	return f.TemplAt(ctx, strings.TrimSpace(version), args...)
}

// TemplAt runs a version of templ. It looks in the module cache first, so it needs the network once at most.
func (f Folder) TemplAt(ctx context.Context, version string, args ...string) error {
	command := exec.CommandContext(ctx, "templ", args...)
	if installed, _ := f.Run(ctx, "templ", "version"); strings.TrimSpace(installed) != version {
		settings, err := f.Run(ctx, "go", "env", "GOMODCACHE", "GOPROXY")
		if err != nil {
			return err
		}
		cache, proxy, _ := strings.Cut(strings.TrimSpace(settings), "\n")
		cacheURL := "file:///" + strings.TrimPrefix(filepath.ToSlash(cache), "/") + "/cache/download"
		program := "github.com/a-h/templ/cmd/templ@" + version
		command = exec.CommandContext(ctx, "go", append([]string{"run", program}, args...)...)
		command.Env = append(os.Environ(), "GOPROXY="+cacheURL+","+proxy)
	}
	command.Dir = string(f)
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("templ %s failed: %w\n%s", args[0], err, output)
	}
	return nil
}
