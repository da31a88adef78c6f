package commands

import (
	"context"
	"time"

	"example.com/foyer/internal/app"
	"example.com/foyer/internal/queue"
)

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

// inBackground starts work. The function that it returns ends work, and waits for it, though not for ever:
// a job that ignores its context is left behind, and runs again like one whose process was killed.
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
