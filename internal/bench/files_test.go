package bench

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"image"
	"image/jpeg"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.com/foyer/db"
	"example.com/foyer/internal/testkit"
)

// BenchmarkAvatars measures the peak memory for one picture, and for those of ten users at once.
func BenchmarkAvatars(b *testing.B) {
	program, database := buildApp(b, testkit.Root()), populate(b, 10_000)
	for name, picture := range map[string]string{"photo": phonePhoto(b), "huge-png": hugePNG(b)} {
		for _, n := range []int{1, 10} {
			app := startProgram(b, program, database, "rate_limits: off")
			testkit.Race(n, func(i int) {
				user := app.firstUser()
				user.SetCookie("foyer_session", sessionToken(i))
				page := user.Get("/settings").Attach("avatar", "me", picture).Send("/settings/avatar")
				if name == "photo" {
					page.ExpectDone()
				}
			})
			b.ReportMetric(app.peakMB(), fmt.Sprintf("%s-%d-peak-MB", name, n))
		}
	}
}

// phonePhoto has 50 megapixels, and is padded to 9 MB.
func phonePhoto(b *testing.B) string {
	var file bytes.Buffer
	picture := image.NewYCbCr(image.Rect(0, 0, 8160, 6120), image.YCbCrSubsampleRatio420)
	testkit.Must(b, jpeg.Encode(&file, picture, nil))
	return file.String() + strings.Repeat("\x00", 9e6-file.Len())
}

// hugePNG is 7000 by 7000, 16-bit and interlaced.
func hugePNG(b *testing.B) string {
	const side, rowsOfAllPasses = 7000, 13125
	var pixels bytes.Buffer
	packer := zlib.NewWriter(&pixels)
	_, err := packer.Write(make([]byte, side*side*8+rowsOfAllPasses))
	testkit.Must(b, err)
	testkit.Must(b, packer.Close())
	number := func(n int) string { return string(binary.BigEndian.AppendUint32(nil, uint32(n))) }
	chunk := func(text string) string {
		return number(len(text)-4) + text + number(int(crc32.ChecksumIEEE([]byte(text))))
	}
	header := chunk("IHDR" + number(side) + number(side) + "\x10\x06\x00\x00\x01")
	return "\x89PNG\r\n\x1a\n" + header + chunk("IDAT"+pixels.String()) + chunk("IEND")
}

// galleryForm is the starter's only form with a file field. It exists in development mode alone.
const galleryForm = "/dev/components/upload"

type uploadSite struct {
	*testkit.Browser
	database, folder string
	env              []string
}

func startUploadSite(b *testing.B, program string, env ...string) uploadSite {
	b.Helper()
	site := uploadSite{database: populate(b, 0), folder: b.TempDir()}
	site.env = append([]string{"DATABASE_URL=" + site.database, "FILES_URL=" + site.folder, "STAND_IN_PORT=0"}, env...)
	site.Browser = testkit.NewBrowser(b, launch(b, program, "http://localhost:", site.env...).url)
	site.SignIn("google", testkit.Verified("ada@example.com")).ExpectSignedIn()
	return site
}

// BenchmarkRefusedUploads measures what one user's refused forms keep, each with a file of 10 MB.
func BenchmarkRefusedUploads(b *testing.B) {
	program := buildApp(b, testkit.Root())
	for _, n := range []int{12, 120} {
		site := startUploadSite(b, program)
		for range n {
			site.Attach("document", "a.txt", strings.Repeat("a", 10e6)).Post(galleryForm).ExpectFieldError("caption")
		}
		kept, err := os.ReadDir(site.folder)
		testkit.Must(b, err)
		b.ReportMetric(float64(10*len(kept)), fmt.Sprintf("kept-of-%d-MB", n))
	}
}

// BenchmarkQuota measures an upload under a quota, for an owner who has many files.
func BenchmarkQuota(b *testing.B) {
	program := buildApp(b, testkit.Root())
	for _, n := range []int{10_000, 100_000} {
		site := startUploadSite(b, program, "FILES_QUOTA=5GB")
		testkit.Exec(b, site.database, fmt.Sprintf(`
			WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < %d)
			INSERT INTO stored_files (id, owner_table, owner_id, name, content_type, size, created_at, kept_until)
			SELECT 'file' || n, 'users', '%s', 'a.txt', 'text/plain', 1, 0, 0 FROM numbers;
			CREATE TABLE bench_holders (file_id TEXT PRIMARY KEY REFERENCES stored_files (id));
			INSERT INTO bench_holders SELECT id FROM stored_files`, n, site.Me().ID))
		var times []float64
		for range 9 {
			start := time.Now()
			site.Attach("document", "a.txt", "a").Post(galleryForm, "caption", "A").ExpectDone()
			times = append(times, time.Since(start).Seconds()*1000)
		}
		b.ReportMetric(median(times), fmt.Sprintf("upload-among-%d-ms", n))
	}
}

// BenchmarkBusyBackup counts the backups, out of five, that have all their files while one is replaced without pause.
func BenchmarkBusyBackup(b *testing.B) {
	program := buildApp(b, testkit.Root())
	for _, n := range []int{30, 300} {
		site := startUploadSite(b, program)
		if db.IsPostgres(site.database) {
			b.Skip("skipped: the backup command is for SQLite")
		}
		var page *testkit.Page
		for range n {
			page = site.Attach("document", "a.txt", "a").Post(galleryForm, "caption", "A").ExpectDone()
		}
		whole := 0
		for range 5 {
			target := filepath.Join(b.TempDir(), "copy.db")
			backup, ended := exec.Command(program, "backup", target), make(chan error, 1)
			backup.Dir, backup.Env = filepath.Dir(program), site.env
			go func() { ended <- backup.Run() }()
			for len(ended) == 0 {
				page = page.Attach("document", "a.txt", "b").Send(galleryForm, "caption", "B").ExpectDone()
			}
			copied, _ := os.ReadDir(target + ".files")
			if <-ended == nil && len(copied) == len(testkit.Query(b, target, `SELECT id FROM stored_files`)) {
				whole++
			}
		}
		b.ReportMetric(float64(whole), fmt.Sprintf("whole-with-%d-files", n))
	}
}
