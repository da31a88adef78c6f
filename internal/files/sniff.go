package files

import (
	"bytes"
	"net/http"
	"regexp"
	"slices"
	"strings"
)

// sniffLength reaches past the first entries of a zip archive, such as an office document's thumbnail.
const sniffLength = 64 << 10

var (
	// svgStart matches an svg element after nothing but declarations and comments.
	svgStart = regexp.MustCompile(`(?is)^\x{FEFF}?(\s|<!--.*?-->|<[?!][^>]*>|\]\s*>)*<svg[\s>]`)
	// officeEntry matches a zip entry's header, up to the folder that tells the kind of document.
	officeEntry = regexp.MustCompile(`(?s)PK\x03\x04.{16,26}\x00(word|xl|ppt)/`)
	// officeName matches the name of a document that an ordinary zip holds.
	officeName = regexp.MustCompile(`(?i)\.(docx|xlsx|pptx)`)
	// openDocumentEntry matches the first entry of an OpenDocument, which states its type.
	openDocumentEntry = regexp.MustCompile(`mimetype(application/vnd\.oasis\.opendocument\.[a-z]+)`)
)

// sniff returns the media type of a file that begins with start. It adds to what Go's sniffer knows.
func sniff(start []byte) string {
	mediaType, _, _ := strings.Cut(http.DetectContentType(start), ";")
	// Go detects these types by a few leading letters, so it would take a CSV that starts "BMI,age" for a picture.
	knownByLetters := []string{"image/bmp", "audio/mpeg", "font/otf", "application/vnd.ms-fontobject"}
	switch {
	case mediaType == "application/zip":
		return sniffZip(start)
	case strings.HasPrefix(mediaType, "text/") && svgStart.Match(start):
		return "image/svg+xml"
	case slices.Contains(knownByLetters, mediaType) && !bytes.Contains(start, []byte{0}):
		return "text/plain"
	// Go detects an MP3 only by its ID3 tag. One without a tag begins with a frame header.
	case bytes.HasPrefix(start, []byte{0xff, 0xfb}):
		return "audio/mpeg"
	}
	return mediaType
}

func sniffZip(start []byte) string {
	if entry := openDocumentEntry.FindSubmatch(start[:min(len(start), 100)]); entry != nil {
		return string(entry[1])
	}
	entry := officeEntry.FindSubmatch(start)
	if entry == nil {
		return "application/zip"
	}
	// An ordinary zip may hold an uncompressed document, whose own entries then show after its file name.
	if before, _, _ := bytes.Cut(start, entry[0]); officeName.Match(before) {
		return "application/zip"
	}
	kinds := map[string]string{
		"word": "wordprocessingml.document", "xl": "spreadsheetml.sheet", "ppt": "presentationml.presentation",
	}
	return "application/vnd.openxmlformats-officedocument." + kinds[string(entry[1])]
}
