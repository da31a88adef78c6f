package web_test

import (
	"net/http"
	"testing"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/testkit"
)

func TestClientAddress(t *testing.T) {
	t.Parallel()
	const forwardedFor, client, direct = "X-Forwarded-For", "203.0.113.9", "127.0.0.1"
	type request struct {
		header http.Header
		want   string
	}
	first := testkit.StartStarter(t)
	for _, c := range []struct {
		proxies, header string
		requests        []request
	}{
		{"", "", []request{{http.Header{forwardedFor: {client}}, direct}}},
		{"127.0.0.1, 10.0.0.0/8", "", []request{
			{http.Header{}, direct},
			{http.Header{forwardedFor: {client + ":51234"}}, client},
			{http.Header{forwardedFor: {"192.0.2.1, " + client + ":51234, 10.1.2.3:80"}}, client},
			{http.Header{forwardedFor: {"192.0.2.1", client, "10.1.2.3"}}, client},
			{http.Header{forwardedFor: {"junk," + client}}, client},
			{http.Header{forwardedFor: {"::ffff:" + client}}, client},
			{http.Header{forwardedFor: {"[2001:DB8::1]:51234"}}, "2001:db8::1"},
			{http.Header{forwardedFor: {"[2001:db8::1]"}}, "2001:db8::1"},
			{http.Header{forwardedFor: {"2001:db8::1:80"}}, "2001:db8::1:80"},
			{http.Header{forwardedFor: {"192.0.2.1, unknown"}}, direct},
			{http.Header{"Fly-Client-Ip": {client}}, direct},
		}},
		{"0.0.0.0/0, ::/0", "fly-client-ip", []request{
			{http.Header{"Fly-Client-Ip": {client}, forwardedFor: {"192.0.2.1"}}, client},
			{http.Header{forwardedFor: {"192.0.2.1"}}, direct},
		}},
		{"10.0.0.0/8", "CF-Connecting-IP", []request{{http.Header{"Cf-Connecting-Ip": {client}}, direct}}},
	} {
		app := first.Another(testkit.Env("TRUSTED_PROXIES", c.proxies), testkit.Env("CLIENT_IP_HEADER", c.header))
		showAddress := func(c echo.Context) error { return c.String(http.StatusOK, c.RealIP()) }
		app.Handler.(*echo.Echo).GET("/test/ip", showAddress)
		b := app.Browser()
		for _, r := range c.requests {
			b.Header = r.header
			if got := b.Get("/test/ip").Body; got != r.want {
				t.Errorf("behind %q, %v gives %s, want %s", c.proxies, r.header, got, r.want)
			}
		}
	}
}
