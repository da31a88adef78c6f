package provider

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"example.com/foyer/internal/config"
)

const maxReplySize = 1 << 20

// ErrUnavailable marks a temporary failure: no answer, a slow one, or an overloaded server.
var ErrUnavailable = errors.New("provider unavailable")

// errDenied marks a permanent failure, which a retry would not fix.
var errDenied = errors.New("request denied")

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func newClient(transport roundTripper) *http.Client {
	return &http.Client{Transport: transport, CheckRedirect: func(_ *http.Request, via []*http.Request) error {
		// Anything but a GET carries the client secret, which must not follow a redirect.
		if via[0].Method != http.MethodGet || len(via) > 5 {
			return http.ErrUseLastResponse
		}
		return nil
	}}
}

// limited adapts fetch to a roundTripper, so that a client gets its deadline and size cap.
func (p *Provider) limited(r *http.Request) (*http.Response, error) {
	reply, _, err := p.fetch(r)
	return reply, err
}

// fetch sends one request under the deadline and the size cap. It follows no redirect.
func (p *Provider) fetch(r *http.Request) (*http.Response, []byte, error) {
	if !config.IsSecureURL(r.URL.String()) {
		return nil, nil, fmt.Errorf("%s is not reached by https", r.URL.Host)
	}
	ctx, cancel := context.WithTimeout(r.Context(), p.options.Timeout)
	defer cancel()
	reply, err := p.options.Transport.RoundTrip(r.WithContext(ctx))
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(io.LimitReader(reply.Body, maxReplySize+1))
	switch {
	case err != nil:
		return nil, nil, fmt.Errorf("%w: %w", ErrUnavailable, err)
	case len(body) > maxReplySize:
		return nil, nil, fmt.Errorf("the reply is larger than %d bytes", maxReplySize)
	case overloaded(reply):
		return nil, nil, fmt.Errorf("%w: status %d", ErrUnavailable, reply.StatusCode)
	}
	body = bytes.TrimPrefix(body, []byte("\uFEFF"))
	reply.Body, reply.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	return reply, body, nil
}

// overloaded reports whether a reply means "try again later". That includes GitHub's rate limits, which come as 403.
func overloaded(reply *http.Response) bool {
	status := reply.StatusCode
	asksToWait := reply.Header.Get("Retry-After") != "" || reply.Header.Get("X-RateLimit-Remaining") == "0"
	return status >= 500 || status == http.StatusTooManyRequests || status == http.StatusRequestTimeout ||
		(status >= 400 && asksToWait)
}

func newGet(ctx context.Context, url, token string) (*http.Request, error) {
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err == nil && token != "" {
		r.Header.Set("Authorization", "Bearer "+token)
	}
	return r, err
}

func getJSON[T Claims | []Claims](ctx context.Context, client *http.Client, url, token string, into *T) error {
	r, err := newGet(ctx, url, token)
	if err != nil {
		return err
	}
	r.Header.Set("Accept", "application/json")
	body, err := send(client, r)
	if err != nil {
		return err
	}
	if err := json.Unmarshal(body, into); err != nil {
		return fmt.Errorf("%s%s: %w", r.URL.Host, r.URL.Path, err)
	}
	return nil
}

// send returns the body of a successful reply.
func send(client *http.Client, r *http.Request) ([]byte, error) {
	reply, err := client.Do(r)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode >= 300 {
		return nil, fmt.Errorf("%s%s: %w: status %d", r.URL.Host, r.URL.Path, errDenied, reply.StatusCode)
	}
	return io.ReadAll(reply.Body)
}
