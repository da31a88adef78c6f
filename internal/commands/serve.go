package commands

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"example.com/foyer/internal/app"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/logs"
	"example.com/foyer/internal/queue"
	"example.com/foyer/internal/standin"
)

const shutdownGrace = 25 * time.Second

func serve(ctx context.Context, c *call) error {
	o, err := c.serviceOptions()
	if err != nil {
		return err
	}
	cfg := o.Config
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
	defer a.DB.Close()

	listener, err := net.Listen("tcp", net.JoinHostPort(cfg.Host, strconv.Itoa(cfg.Port)))
	if err != nil {
		return fmt.Errorf("%w; choose another HOST or PORT", err)
	}
	server, failed := app.Server(a.Handler, o.Log), make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	defer server.Close()
	if a.Metrics != nil { // feature:metrics
		metricsServer, err := serveMetrics(a)
		if err != nil {
			return err
		}
		defer metricsServer.Close()
	}
	c.announce(o)
	collectLessOften()

	if cfg.Workers {
		defer inBackground(ctx, a.Work)()
	} else {
		o.Log.Info(`the workers are off, so jobs and mail wait for "foyer work"`)
		// No other process can reach the development mailbox.
		if cfg.Development && cfg.SMTPURL == "" {
			defer inBackground(ctx, a.Mail.Run)()
		}
	}
	select {
	case err = <-failed:
	case <-ctx.Done():
	}
	o.Log.Info("stopping: requests under way will finish")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	return errors.Join(err, server.Shutdown(grace))
}

// serviceOptions loads the config for a command that keeps running, and logs its warnings.
func (c *call) serviceOptions() (app.Options, error) {
	cfg, err := config.Load(c.sources)
	if err != nil {
		return app.Options{}, err
	}
	log := logs.New(c.out, cfg.Development)
	for _, warning := range cfg.Warnings {
		log.Warn(warning)
	}
	return app.Options{Config: cfg, Log: log, Now: time.Now, StarterOnly: c.starterOnly}, nil
}

func (c *call) announce(o app.Options) {
	cfg := o.Config
	if !cfg.Development {
		o.Log.Info("listening", "url", cfg.BaseURL, "host", cfg.Host, "port", cfg.Port,
			"mail", cfg.SendsMail(), "providers", len(cfg.Offered))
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

func work(ctx context.Context, c *call) error {
	o, err := c.serviceOptions()
	if err != nil {
		return err
	}
	a, err := app.New(ctx, o)
	if err != nil {
		return err
	}
	defer a.DB.Close()

	if a.Metrics != nil { // feature:metrics
		metricsServer, err := serveMetrics(a)
		if err != nil {
			return err
		}
		defer metricsServer.Close()
	}
	o.Log.Info("working", "mail", o.Config.SMTPURL != "")
	if o.Config.Development && o.Config.SMTPURL == "" {
		o.Log.Info("mail is left to the web process, which has the development mailbox")
	}

	stopWork := inBackground(ctx, a.Work)
	<-ctx.Done()
	o.Log.Info("stopping: jobs under way will finish")
	stopWork()
	return nil
}

// inBackground starts work, and returns a function that stops it and waits for it, for a limited time.
// A job that ignores its context is abandoned, and later runs again, as if its process had been killed.
func inBackground(ctx context.Context, work func(context.Context)) (stop func()) {
	working, cancel := context.WithCancel(ctx)
	over := make(chan struct{}, 2)
	go func() { work(working); over <- struct{}{} }()
	context.AfterFunc(working, func() {
		time.AfterFunc(queue.StopGrace+5*time.Second, func() { over <- struct{}{} })
	})
	return func() {
		cancel()
		<-over
	}
}
