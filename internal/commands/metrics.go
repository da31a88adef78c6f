package commands

import (
	"errors"
	"fmt"
	"net"
	"net/http"

	"example.com/foyer/internal/app"
)

// serveMetrics gives /metrics a listener of its own, so that the proxy does not expose it.
func serveMetrics(a *app.App) (*http.Server, error) {
	listener, err := net.Listen("tcp", a.Config.MetricsAddr)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another METRICS_ADDR", err)
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", a.Metrics)
	server := app.Server(routes, a.Log)
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			a.Log.Error("metrics are no longer served", "error", err)
		}
	}()
	return server, nil
}
