package avatar

import (
	"bytes"
	"encoding/binary"
	"image"
)

// orientation returns the Exif orientation, from 1 (upright) to 8, or 0 if the file has none.
func orientation(format string, file []byte) int {
	markers := map[string]string{"jpeg": "Exif\x00\x00", "png": "eXIf", "webp": "EXIF"}
	marker := markers[format]
	for rest, found := file, marker != ""; found; {
		_, rest, found = bytes.Cut(rest, []byte(marker))
		// In WebP, a length and sometimes JPEG's marker come before the TIFF header.
		for _, skip := range []int{0, 4, 10} {
			if value := tiffOrientation(rest[min(skip, len(rest)):]); value != 0 {
				return value
			}
		}
	}
	return 0
}

func tiffOrientation(tiff []byte) int {
	const orientationTag, entrySize, maxEntries = 0x0112, 12, 32
	var order binary.ByteOrder
	switch {
	case len(tiff) < 8:
		return 0
	case string(tiff[:4]) == "II*\x00":
		order = binary.LittleEndian
	case string(tiff[:4]) == "MM\x00*":
		order = binary.BigEndian
	default:
		return 0
	}
	// The header points at a two-byte count, which the entries follow.
	start := uint64(order.Uint32(tiff[4:])) + 2
	entries := tiff[min(start, uint64(len(tiff))):]
	// Tags are sorted, and few come before this one.
	for range min(maxEntries, len(entries)/entrySize) {
		if order.Uint16(entries) == orientationTag {
			return int(order.Uint16(entries[8:]))
		}
		entries = entries[entrySize:]
	}
	return 0
}

// upright undoes an orientation on a square picture.
func upright(stored *image.RGBA, orientation int) *image.RGBA {
	if orientation < 2 || orientation > 8 {
		return stored
	}
	last, turned := stored.Rect.Dx()-1, image.NewRGBA(stored.Rect)
	for y := range last + 1 {
		for x := range last + 1 {
			from := [...]image.Point{
				2: {last - x, y}, 3: {last - x, last - y}, 4: {x, last - y},
				5: {y, x}, 6: {y, last - x}, 7: {last - y, last - x}, 8: {last - y, x},
			}[orientation]
			turned.SetRGBA(x, y, stored.RGBAAt(from.X, from.Y))
		}
	}
	return turned
}
