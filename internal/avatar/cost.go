package avatar

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"iter"

	"golang.org/x/image/riff"
)

const (
	// maxPixels has room for the 50 megapixels of a phone, which are in fact a few more.
	maxPixels = 51_000_000
	// maxDecodedBytes is the most memory that a decoder may take.
	maxDecodedBytes = 2 * maxPixels
)

// pixelLimit is the most pixels that a picture of this kind can have. It goes by what Go's decoders allocate.
func pixelLimit(format string, header image.Config, file []byte) int {
	bytesPerPixel := 8.0
	switch {
	case format == "jpeg":
		bytesPerPixel = jpegBytesPerPixel(file)
	case format == "png":
		bytesPerPixel = pngBytesPerPixel(header, file)
	// This is a lossy WebP with no transparency.
	case format == "webp" && header.ColorModel == color.YCbCrModel:
		bytesPerPixel = 2
	}
	return int(min(maxPixels, maxDecodedBytes/bytesPerPixel))
}

// hasLosslessPart reports whether a WebP is lossless, or has compressed transparency, which is stored the same way.
// The tables for decoding those can take over 200 MB, and no header shows it.
func hasLosslessPart(file []byte) bool {
	_, chunks, err := riff.NewReader(bytes.NewReader(file))
	if err != nil {
		return false
	}
	for id, _, content, err := chunks.Next(); err == nil; id, _, content, err = chunks.Next() {
		var flags [1]byte
		_, _ = content.Read(flags[:]) // The decoder refuses an empty chunk.
		isCompressed := flags[0]&3 != 0
		if name := string(id[:]); name == "VP8L" || name == "ALPH" && isCompressed {
			return true
		}
	}
	return false
}

func pngBytesPerPixel(header image.Config, file []byte) float64 {
	size := 4.0
	switch header.ColorModel {
	case color.Gray16Model, color.RGBA64Model, color.NRGBA64Model:
		size = 8
	}
	// An interlaced picture is decoded in passes, which together are a second copy.
	if string(file[12:16]) != "IHDR" || file[28] != 0 {
		size *= 2
	}
	return size
}

func jpegBytesPerPixel(file []byte) float64 {
	const baseline, progressive, adobe = 0xc0, 0xc2, 0xee
	var samples, converted float64
	for marker, segment := range jpegSegments(file) {
		switch {
		case marker >= baseline && marker <= progressive && samples == 0 && len(segment) >= 9:
			// Each channel says how many samples it has across and down. The first has one for each pixel.
			channels := segment[6:]
			count := func(factors byte) float64 { return float64(factors>>4) * float64(factors&15) }
			for i := 1; i < len(channels); i += 3 {
				samples += count(channels[i]) / count(channels[1])
			}
			// A progressive picture also keeps four bytes for each sample until its last scan.
			if marker == progressive {
				samples *= 5
			}
			// CMYK and RGB are converted into a second picture.
			if len(channels) > 9 || channels[0] == 'R' {
				converted = 4
			}
		case marker == adobe && len(segment) >= 12 && segment[11] == 0: // This is another way to say RGB.
			converted = 4
		}
	}
	return samples + converted
}

// jpegSegments yields each marker with its content. Like the decoder, it skips whatever lies between them.
func jpegSegments(file []byte) iter.Seq2[byte, []byte] {
	const firstRestart, start, end = 0xd0, 0xd8, 0xd9
	return func(yield func(byte, []byte) bool) {
		for len(file) >= 4 && (file[0] != 0xff || file[1] != end) {
			marker := file[1]
			if file[0] != 0xff || marker == 0xff || marker == 0 || marker >= firstRestart && marker <= start {
				file = file[1:]
				continue
			}
			length := min(len(file), 2+max(2, int(binary.BigEndian.Uint16(file[2:]))))
			if !yield(marker, file[4:length]) {
				return
			}
			file = file[length:]
		}
	}
}
