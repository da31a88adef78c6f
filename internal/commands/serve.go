package commands

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"runtime/debug"
	"strconv"
	"time"

	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/logs"
	"example.com/foyer/internal/standin"
)

const shutdownGrace = 25 * time.Second

func serve(ctx context.Context, c *call) error {
	cfg, err := config.Load(c.sources)
	if err != nil {
		return err
	}
	lines := logs.NewBatch(c.out)
	defer lines.Flush()
	c.out = lines
	o := app.Options{Config: cfg, Log: logs.New(c.out, cfg.Development), Now: time.Now}
	if cfg.Development {
		if o.StandIn, err = standin.Start(cfg.StandIn.Port, o.Now); err != nil {
			return err
		}
		defer o.StandIn.Close()
	}
	a, err := app.New(ctx, o)
	if err != nil {
		return err
	}
	defer a.Auth.DB.Close()

	failed := make(chan error, 2)
	server := app.Server(a.Handler, o.Log)
	if err := listen(server, net.JoinHostPort(cfg.Host, strconv.Itoa(cfg.Port)), failed); err != nil {
		return fmt.Errorf("%w; choose another HOST or PORT", err)
	}
	defer server.Close()
	if a.Metrics != nil {
		routes := http.NewServeMux()
		routes.Handle("GET /metrics", a.Metrics)
		metrics := app.Server(routes, o.Log)
		if err := listen(metrics, cfg.MetricsAddr, failed); err != nil {
			return fmt.Errorf("%w; choose another METRICS_ADDR", err)
		}
		defer metrics.Close()
	}
	c.announce(o)

	// The live heap is so small that the collector would run all the time. This slice, which
	// nothing touches, lets as much more garbage gather between collections.
	debug.FreeOSMemory()
	defer runtime.KeepAlive(make([]byte, 20<<20))

	working, stopWork := context.WithCancel(ctx)
	worked := make(chan struct{})
	go func() { a.Work(working); close(worked) }()
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	o.Log.Info("stopping: requests under way will finish")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	err = errors.Join(err, server.Shutdown(grace))
	stopWork()
	select {
	case <-worked:
	case <-time.After(2 * time.Second): // mail that has not left stays in the queue
	}
	return err
}

func listen(server *http.Server, address string, failed chan<- error) error {
	listener, err := net.Listen("tcp", address)
	if err == nil {
		go func() { failed <- server.Serve(listener) }()
	}
	return err
}

func (c *call) announce(o app.Options) {
	cfg := o.Config
	if !cfg.Development {
		o.Log.Info("listening", "url", cfg.BaseURL, "host", cfg.Host, "port", cfg.Port, "mail", cfg.SendsMail(), "providers", len(cfg.Offered))
		if lacksProxies(cfg) {
			o.Log.Warn(proxyWarning)
		}
		return
	}
	c.say("\n%s is running at %s\n", cfg.Name, cfg.BaseURL)
	for _, p := range cfg.Offered {
		if p.Played {
			c.say("  %s has no credentials, so a stand-in plays it.", p.Name)
		}
	}
	if cfg.SMTPURL == "" {
		c.say("  Mail shows at %s/mail\n", o.StandIn.URL)
	}
}
