package handlers

import (
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/csp"
)

// newContentPolicy is the Content-Security-Policy of every page. config.yaml and s.allowHosts add hosts to it.
func newContentPolicy(cfg *config.Config) csp.Policy {
	strict := csp.Policy{
		"default-src":     {"'self'"},
		"img-src":         append([]string{"'self'", "data:"}, csp.ProviderSources(cfg)...),
		"object-src":      {"'none'"},
		"base-uri":        {"'none'"},
		"frame-ancestors": {"'none'"},
		"form-action":     {"'self'"},
	}
	return strict.With(cfg.ContentSecurityPolicy.ByDirective())
}
