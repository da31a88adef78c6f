package middleware

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/labstack/echo/v4"
)

// ClientAddress believes header only as far as trusted proxies wrote it. Each proxy
// adds its caller at the end, so the last address that is not a proxy's is the client's.
func ClientAddress(header string, proxies []netip.Prefix) echo.IPExtractor {
	header = cmp.Or(header, echo.HeaderXForwardedFor)
	isProxy := func(address netip.Addr) bool {
		return slices.ContainsFunc(proxies, func(proxy netip.Prefix) bool { return proxy.Contains(address) })
	}
	return func(r *http.Request) string {
		client := parseAddress(r.RemoteAddr)
		if !client.IsValid() {
			return ""
		}
		hops := strings.Split(strings.Join(r.Header.Values(header), ","), ",")
		for _, hop := range slices.Backward(hops) {
			caller := parseAddress(hop)
			if !isProxy(client) || !caller.IsValid() {
				break
			}
			client = caller
		}
		return client.String()
	}
}

// parseAddress reads an IP address, with or without a port. Anything else gives one that is not valid.
func parseAddress(text string) netip.Addr {
	text = strings.TrimSpace(text)
	address, err := netip.ParseAddr(strings.Trim(text, "[]"))
	if err != nil {
		withPort, _ := netip.ParseAddrPort(text)
		address = withPort.Addr()
	}
	return address.Unmap().WithZone("")
}
