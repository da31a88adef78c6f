package web_test

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"example.com/foyer/internal/body"
	"example.com/foyer/internal/testkit"
)

const (
	probeFormType = "multipart/form-data; boundary=edge"
	probeFormEnd  = "\r\n--edge--\r\n"
	probeFormHead = "--edge\r\nContent-Disposition: form-data; name=title\r\n\r\nPlan\r\n" +
		"--edge\r\nContent-Disposition: form-data; name=brief; filename=plan.txt\r\n\r\n"
)

func TestNothingIsStoredBeforeTheCSRFCheck(t *testing.T) {
	w := startFileProbe(t)
	product := newProduct(t, w.App, groupLimit)
	product.Pages.POST("/probe/plain", returnField, body.Allow(20<<20))
	// Any attempt to write a file would fail, and give another status.
	absent := filepath.Join(t.TempDir(), "absent")
	t.Setenv("TMPDIR", absent)
	w.exec(`DROP TABLE file_removals`)
	body := probeFormHead + strings.Repeat("a", 13<<20) + probeFormEnd
	for _, address := range []string{newProbeRecord, "/probe/plain"} {
		request := httptest.NewRequest(http.MethodPost, w.URL+address, strings.NewReader(body))
		reply := httptest.NewRecorder()
		w.Handler.ServeHTTP(reply, w.asAda(request))
		testkit.Equal(t, address, reply.Code, http.StatusForbidden)
	}
}

// asAda makes a request that bypasses the browser carry its session and the probe's form.
func (w *fileWorld) asAda(r *http.Request) *http.Request {
	r.Header.Set(echo.HeaderContentType, probeFormType)
	r.AddCookie(&http.Cookie{Name: "dev" + r.URL.Port() + "_foyer_session", Value: w.ada.Cookie("foyer_session")})
	return r
}

func TestAnUploadNeedsNoTemporaryFolder(t *testing.T) {
	w := startFileProbeUpTo(t, 20<<20)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	chunked := io.MultiReader(strings.NewReader(probeFormHead + strings.Repeat("a", 13<<20) + probeFormEnd))
	onThisSite(w.ada).Do(http.MethodPost, newProbeRecord, probeFormType, chunked).ExpectDone()
	testkit.Equal(t, "size", w.Query("SELECT size FROM stored_files"), []string{"13631488"})
}

func TestABodyFarBeyondItsFilesLimitsIsNotRead(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	body := strings.NewReader(probeFormHead)
	request, reply := httptest.NewRequest(http.MethodPost, w.URL+newProbeRecord, body), httptest.NewRecorder()
	request.ContentLength = 1 << 30
	w.Handler.ServeHTTP(reply, w.asAda(request))
	testkit.Equal(t, "status", reply.Code, http.StatusRequestEntityTooLarge)
	testkit.Equal(t, "bytes left unread", body.Len(), len(probeFormHead))
}

func TestAnUploadThatIsCutShortLeavesNothing(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	for _, body := range []string{"", "a", strings.Repeat("a", 200_000), "a\r\n--edge"} {
		form := strings.NewReader(probeFormHead + body)
		onThisSite(w.ada).Do(http.MethodPost, newProbeRecord, probeFormType, form).ExpectStatus(http.StatusBadRequest)
		w.expectFiles(0)
	}
}

func TestAConnectionThatBreaksOffGetsNoSuccess(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	body := strings.NewReader(probeFormHead + strings.Repeat("a", 200_000) + probeFormEnd)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, w.URL+newProbeRecord, body)
	testkit.Must(t, err)
	w.asAda(request).Header.Set("Sec-Fetch-Site", "same-origin")
	var whole bytes.Buffer
	testkit.Must(t, request.Write(&whole))
	conn, err := net.Dial("tcp", "127.0.0.1:"+request.URL.Port())
	testkit.Must(t, err)
	defer conn.Close()
	_, err = conn.Write(whole.Bytes()[:whole.Len()-1000])
	testkit.Must(t, errors.Join(err, conn.(*net.TCPConn).CloseWrite()))
	testkit.Must(t, conn.SetDeadline(time.Now().Add(testkit.Patience())))
	reply, err := http.ReadResponse(bufio.NewReader(conn), request)
	testkit.Must(t, err)
	defer reply.Body.Close()
	testkit.Equal(t, "status", reply.StatusCode, http.StatusBadRequest)
	w.expectFiles(0)
}

// deadlineWatcher is a listener that counts how much its connections carry under one deadline.
type deadlineWatcher struct {
	net.Listener
	mu                    sync.Mutex
	sinceRead, sinceWrite int // bytes since each deadline was set
	longest               int
	readDeadline          time.Time
	unbounded             int // bytes that were read with no deadline
}

type watchedConn struct {
	net.Conn
	*deadlineWatcher
}

func (d *deadlineWatcher) Accept() (net.Conn, error) {
	conn, err := d.Listener.Accept()
	return watchedConn{conn, d}, err
}

func (d *deadlineWatcher) note(change func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change()
	d.longest = max(d.longest, d.sinceRead, d.sinceWrite)
}

func (c watchedConn) Close() error { return c.Conn.Close() }

func (c watchedConn) SetReadDeadline(deadline time.Time) error {
	c.note(func() { c.sinceRead, c.readDeadline = 0, deadline })
	return c.Conn.SetReadDeadline(deadline)
}

func (c watchedConn) SetWriteDeadline(deadline time.Time) error {
	c.note(func() { c.sinceWrite = 0 })
	return c.Conn.SetWriteDeadline(deadline)
}

func (c watchedConn) Read(into []byte) (int, error) {
	n, err := c.Conn.Read(into)
	c.note(func() {
		c.sinceRead, c.sinceWrite = c.sinceRead+n, c.sinceWrite+n
		if c.readDeadline.IsZero() {
			c.unbounded += n
		}
	})
	return n, err
}

func (c watchedConn) Write(part []byte) (int, error) {
	c.note(func() { c.sinceWrite += len(part) })
	return c.Conn.Write(part)
}

func TestProgressRenewsTheServersTimeLimits(t *testing.T) {
	t.Parallel()
	w := startFileProbe(t)
	server := httptest.NewUnstartedServer(w.Handler)
	watcher := &deadlineWatcher{Listener: server.Listener}
	server.Listener, server.Config.ReadTimeout, server.Config.WriteTimeout = watcher, time.Minute, time.Minute
	server.Start()
	defer server.Close()
	send := func(method, address string, body io.Reader) []byte {
		request, err := http.NewRequestWithContext(t.Context(), method, w.URL+address, body)
		testkit.Must(t, err)
		w.asAda(request).Header.Set("Sec-Fetch-Site", "same-origin")
		request.URL.Host = server.Listener.Addr().String()
		reply, err := server.Client().Transport.RoundTrip(request)
		testkit.Must(t, err)
		answer, err := io.ReadAll(reply.Body)
		testkit.Must(t, errors.Join(err, reply.Body.Close()))
		return answer
	}
	content := strings.Repeat("a", 3<<20)
	send(http.MethodPost, newProbeRecord, strings.NewReader(probeFormHead+content+probeFormEnd))
	w.expectFiles(1)
	download := send(http.MethodGet, "/me/files/"+w.stored()[0], nil)
	testkit.True(t, "it came back", string(download) == content, len(download))
	watcher.note(func() {
		testkit.True(t, "under 100 KB had to pass within one time limit", watcher.longest < 100<<10, watcher.longest)
		testkit.True(t, "the body was read under a time limit", watcher.unbounded <= 1, watcher.unbounded)
	})
}
