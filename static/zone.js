// Only the browser knows its time zone, so it tells the server in a cookie.
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const cookie = `foyer_time_zone=${zone}; Path=/; Max-Age=${365 * 24 * 60 * 60}; SameSite=Lax`;
if (zone) document.cookie = location.protocol === "https:" ? `__Host-${cookie}; Secure` : cookie;
