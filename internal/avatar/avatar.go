// Package avatar turns an uploaded picture into a small, upright, square PNG with no metadata.
// Start with Maker.Make.
package avatar

import (
	"bytes"
	"context"
	"image"
	_ "image/gif"  // a decoder
	_ "image/jpeg" // a decoder
	"image/png"
	"io"
	"runtime/debug"
	"time"

	"golang.org/x/image/draw"
	_ "golang.org/x/image/webp" // a decoder

	"example.com/foyer/models"
)

// MaxBytes is the size of the largest upload.
const MaxBytes = 10 << 20

const maxSide = 256

// ErrTooLarge is the refusal of an upload beyond MaxBytes.
var ErrTooLarge = &models.Error{Code: models.TooLarge, Field: "avatar", Message: "Choose a picture of at most 10 MB."}

var errDamaged = models.FieldError("avatar",
	"That picture is damaged, too intricate, or an animated WebP. Choose another.")

// Maker decodes one picture at a time, because the largest takes a hundred megabytes.
type Maker struct{ slot chan struct{} }

// NewMaker returns a Maker.
func NewMaker() Maker { return Maker{make(chan struct{}, 1)} }

// Make returns the PNG, or an error for the field "avatar". It reads the file only in its turn.
func (m Maker) Make(ctx context.Context, file *io.SectionReader) ([]byte, error) {
	if file.Size() > MaxBytes {
		return nil, ErrTooLarge
	}
	select {
	case m.slot <- struct{}{}:
		defer func() { <-m.slot }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	upload := make([]byte, file.Size())
	if _, err := io.ReadFull(file, upload); err != nil {
		return nil, err
	}
	// The header says how large the picture is before any memory is spent on it.
	header, format, err := image.DecodeConfig(bytes.NewReader(upload))
	if err != nil || header.Width < 1 || header.Height < 1 {
		return nil, models.FieldError("avatar", "Choose a JPEG, PNG, WebP or GIF picture.")
	}
	limit := pixelLimit(format, header, upload)
	switch {
	case format == "webp" && hasLosslessPart(upload):
		return nil, models.FieldError("avatar", "We cannot take this kind of WebP picture. Save it as a PNG or JPEG.")
	case header.Width > limit/header.Height || max(header.Width, header.Height) > 65535:
		refusal := models.Errorf(models.Invalid,
			"A picture of this kind can have at most %d megapixels. Choose a smaller one.", limit/1_000_000)
		return nil, refusal.At("avatar")
	case isCutOff(format, upload):
		return nil, errDamaged
	}
	// Left to itself, the collector would let a large picture pile up on earlier garbage, and the next one on it.
	if header.Width*header.Height > limit/8 {
		debug.FreeOSMemory()
		defer debug.FreeOSMemory()
	}
	// Even a small JPEG can be crafted to take minutes to decode.
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	picture, _, err := image.Decode(until{ctx, bytes.NewReader(upload)})
	if err != nil || picture.Bounds().Empty() {
		return nil, errDamaged
	}
	var encoded bytes.Buffer
	square := upright(middleSquare(picture), orientation(format, upload))
	err = png.Encode(&encoded, square)
	return encoded.Bytes(), err
}

// isCutOff reports whether a file lacks the marker with which its format ends.
func isCutOff(format string, file []byte) bool {
	switch format {
	case "jpeg":
		return !bytes.Contains(file, []byte("\xff\xd9"))
	case "png":
		return !bytes.Contains(file, []byte("IEND"))
	}
	return false
}

// until is a reader that fails once its context ends, which is the only way to stop a decoder.
type until struct {
	ctx context.Context
	io.Reader
}

func (u until) Read(p []byte) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, err
	}
	return u.Reader.Read(p)
}

func middleSquare(picture image.Image) *image.RGBA {
	size := picture.Bounds().Size()
	side := min(size.X, size.Y)
	corner := picture.Bounds().Min.Add(size.Sub(image.Pt(side, side)).Div(2))
	// The smooth scaler needs 8 KB for each row that it reads, so a rough one goes first.
	rough := shrink(draw.ApproxBiLinear, picture, image.Rect(0, 0, side, side).Add(corner), 4*maxSide)
	return shrink(draw.BiLinear, rough, rough.Rect, maxSide)
}

func shrink(scaler draw.Scaler, picture image.Image, square image.Rectangle, side int) *image.RGBA {
	side = min(side, square.Dx())
	small := image.NewRGBA(image.Rect(0, 0, side, side))
	scaler.Scale(small, small.Rect, picture, square, draw.Src, nil)
	return small
}
