package account_test

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image/png"
	"net"
	"net/url"
	"strings"
	"testing"
	"time"

	"example.com/foyer/internal/testkit"
)

func pngHeader(side uint32, depth, interlace byte) string {
	chunk := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("IHDR"), side), side)
	chunk = append(chunk, depth, 6, 0, 0, interlace)
	return "\x89PNG\r\n\x1a\n\x00\x00\x00\x0d" + string(binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk)))
}

// jpegHeader takes three bytes for each channel. A comment that looks like a frame comes before the real one.
func jpegHeader(marker byte, width, height uint16, channels string) string {
	const start = "\xff\xd8\xff\xe0\x00\x07JFIF\x00\xff\xfe\x00\x0f\xff\xc0\x00\x0b\x08\x00\x01\x00\x01\x01\x01\x11\x00"
	frame := []byte{0xff, marker, 0, byte(8 + len(channels)), 8}
	frame = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint16(frame, height), width)
	return start + string(append(frame, byte(len(channels)/3))) + channels
}

func TestAnAvatarIsJudgedByWhatItTakesToDecode(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).SignedInAs(adaEmail)
	reasonFor := func(file string) string {
		return upload(t, b, []byte(file)).ExpectFieldError("avatar").Find("#avatar-note").Text()
	}
	// These files end after their headers, so one that is not too large is refused as damaged.
	damaged := reasonFor(pngHeader(1, 8, 0))
	const (
		baseline, progressive = 0xc0, 0xc2
		phone, full           = "\x01\x22\x00\x02\x11\x00\x03\x11\x00", "\x01\x11\x00\x02\x11\x00\x03\x11\x00"
		saysRGB               = "\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00"
		webp                  = "RIFF\x16\x00\x00\x00WEBPVP8X\x0a\x00\x00\x00"
		side5000              = "\x00\x00\x00\x87\x13\x00\x87\x13\x00"
	)
	for name, file := range map[string]string{
		"a phone's photo":     jpegHeader(baseline, 8192, 6144, phone),
		"a progressive photo": jpegHeader(progressive, 4032, 3024, phone),
		"a plain PNG":         pngHeader(5000, 8, 0),
		"a lossy WebP":        webp + "\x00" + side5000,
	} {
		testkit.Equal(t, name, reasonFor(file), damaged)
	}
	for name, file := range map[string]string{
		"progressive":       jpegHeader(progressive, 5000, 5000, phone),
		"full colour":       jpegHeader(baseline, 7000, 7000, full),
		"CMYK":              jpegHeader(baseline, 4000, 4000, full+"\x04\x11\x00"),
		"RGB":               jpegHeader(baseline, 5000, 5000, full) + saysRGB,
		"a 16-bit PNG":      pngHeader(5000, 16, 0),
		"an interlaced PNG": pngHeader(5000, 8, 1),
		"a WebP with alpha": webp + "\x10" + side5000,
		"a GIF":             "GIF89a\x88\x13\x88\x13\x00\x00\x00",
	} {
		reason := reasonFor(file)
		testkit.True(t, name+" is too large", reason != damaged && strings.ContainsAny(reason, "123456789"), reason)
	}
}

func TestAWebPWithALosslessPartIsRefusedUnread(t *testing.T) {
	t.Parallel()
	b := testkit.StartStarter(t).SignedInAs(adaEmail)
	reasonFor := func(chunks string) string {
		size := binary.LittleEndian.AppendUint32(nil, uint32(4+len(chunks)))
		file := "RIFF" + string(size) + "WEBP" + chunks
		return upload(t, b, []byte(file)).ExpectFieldError("avatar").Find("#avatar-note").Text()
	}
	const (
		lossless    = "VP8L\x06\x00\x00\x00\x2f\x00\x00\x00\x00\x00"
		opaque      = "VP8X\x0a\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00"
		transparent = "VP8X\x0a\x00\x00\x00\x10\x00\x00\x00\x00\x00\x00\x00\x00\x00ALPH\x02\x00\x00\x00"
	)
	// None of these files is whole, so one that reaches the decoder is refused as damaged.
	damaged, refused := reasonFor(opaque), reasonFor(lossless)
	testkit.True(t, "a lossless picture has its own reason", refused != damaged, refused)
	testkit.Equal(t, "lossless after a header", reasonFor(opaque+lossless), refused)
	testkit.Equal(t, "compressed transparency", reasonFor(transparent+"\x01\x00"), refused)
	testkit.Equal(t, "plain transparency", reasonFor(transparent+"\x00\x00"), damaged)
	testkit.Equal(t, "a chunk's name in metadata", reasonFor(opaque+"EXIF\x04\x00\x00\x00VP8L"), damaged)
}

func TestAUsersSecondAvatarWaitsUnread(t *testing.T) {
	t.Parallel()
	app := testkit.StartStarter(t)
	session := app.SignedInAs(adaEmail).Cookie("foyer_session")
	site, err := url.Parse(app.URL)
	testkit.Must(t, err)
	begin := func() net.Conn {
		conn, err := net.Dial("tcp", "127.0.0.1:"+site.Port())
		testkit.Must(t, err)
		_, err = fmt.Fprintf(conn, "POST /settings/avatar HTTP/1.1\r\nHost: %s\r\nCookie: dev%s_foyer_session=%s\r\n"+
			"Sec-Fetch-Site: same-origin\r\nContent-Type: multipart/form-data; boundary=b\r\n"+
			"Content-Length: 9000000\r\nExpect: 100-continue\r\n\r\n", site.Host, site.Port(), session)
		testkit.Must(t, err)
		return conn
	}
	// The server says "100 Continue" when it starts to read a body.
	isRead := func(conn net.Conn, wait time.Duration) bool {
		testkit.Must(t, conn.SetReadDeadline(time.Now().Add(wait)))
		line, _ := bufio.NewReader(conn).ReadString('\n')
		return strings.HasPrefix(line, "HTTP/1.1 100")
	}
	first := begin()
	defer first.Close()
	testkit.Equal(t, "the first is read", isRead(first, testkit.Patience()), true)
	second := begin()
	defer second.Close()
	upload(t, app.SignedInAs("grace@example.com"), photo(t, png.Encode)).ExpectDone()
	testkit.Equal(t, "the second is read meanwhile", isRead(second, 10*time.Millisecond), false)
	testkit.Must(t, first.Close())
	testkit.Equal(t, "the second is read afterwards", isRead(second, testkit.Patience()), true)
}
