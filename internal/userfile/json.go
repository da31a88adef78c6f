package userfile

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
)

// jsonStream matches the start of an array, or of objects that take several lines each.
var jsonStream = regexp.MustCompile(`^(\[\s*[{\]]|\{\s*\n)`)

var errNotAnObject = errors.New("this is not a whole JSON object")

func (f *File) readJSONLines(text *bufio.Reader, limit *rowLimit, yield func(record) bool) error {
	for line := 1; ; line++ {
		limit.startRow()
		object, err := text.ReadBytes('\n')
		if limit.exceeded {
			return longRowAt(line)
		}
		isLast := errors.Is(err, io.EOF)
		if err != nil && !isLast {
			return err
		}
		if len(bytes.TrimSpace(object)) > 0 && !f.yieldObject(line, object, yield) {
			return nil
		}
		if isLast {
			return nil
		}
	}
}

// lineCounter counts the line ends that are written to it.
type lineCounter int

func (n *lineCounter) Write(text []byte) (int, error) {
	*n += lineCounter(bytes.Count(text, []byte("\n")))
	return len(text), nil
}

// seekUsers reads an object's members up to the start of the list in "users" or "data", and reports whether it has one.
func seekUsers(decoder *json.Decoder) bool {
	for decoder.More() {
		name, err := decoder.Token()
		if name == "users" || name == "Users" || name == "data" {
			opening, _ := decoder.Token()
			return opening == json.Delim('[')
		}
		if err != nil || decoder.Decode(&json.RawMessage{}) != nil {
			break
		}
	}
	return false
}

// enterWrapper reads up to the first user of {"users": […]}, and reports whether the text has that shape.
func enterWrapper(decoder *json.Decoder) bool {
	opening, _ := decoder.Token()
	return opening == json.Delim('{') && seekUsers(decoder)
}

// startsWithAUser reports whether the first object has an email field.
// If so it is a user, and not a wrapper, even if it has a field "users".
func startsWithAUser(head string) bool {
	var first json.RawMessage
	_ = json.NewDecoder(strings.NewReader(head)).Decode(&first) // A truncated object counts as having no fields.
	r, _ := parseObject(first, columnKey)
	return r.has(emailKeys...)
}

// jsonShape is what encloses the users in a JSON file.
type jsonShape int

const (
	bareObjects jsonShape = iota
	inArray
	inWrapper
)

func (f *File) readJSONStream(text io.Reader, limit *rowLimit, shape jsonShape, yield func(record) bool) error {
	var read lineCounter
	decoder := json.NewDecoder(io.TeeReader(text, &read))
	currentLine := func() int {
		var ahead lineCounter
		_, _ = io.Copy(&ahead, decoder.Buffered()) // Both sides are in memory.
		return int(read-ahead) + 1
	}
	broken := func() error {
		if limit.exceeded {
			row, _ := io.ReadAll(decoder.Buffered())
			return longRowAt(int(read) + 1 - bytes.Count(bytes.TrimLeft(row, " \t\n"), []byte("\n")))
		}
		return fmt.Errorf("line %d: the JSON is broken or cut short from here on", currentLine())
	}
	// The caller has already checked these opening tokens, so errors can be ignored.
	switch shape {
	case inArray:
		_, _ = decoder.Token()
	case inWrapper:
		enterWrapper(decoder)
	case bareObjects:
	}
	for decoder.More() {
		limit.startRow()
		var object json.RawMessage
		if decoder.Decode(&object) != nil {
			return broken()
		}
		if !f.yieldObject(currentLine()-bytes.Count(object, []byte("\n")), object, yield) {
			return nil
		}
	}
	closes := func() bool {
		_, err := decoder.Token()
		return err == nil
	}
	if shape != bareObjects && !closes() {
		return broken()
	}
	// The wrapper may have other members after the list.
	if shape == inWrapper && (seekUsers(decoder) || !closes()) {
		return broken()
	}
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return broken()
	}
	return nil
}

func (f *File) yieldObject(line int, object []byte, yield func(record) bool) bool {
	r, err := parseObject(object, f.keyOf)
	// Django's dumpdata wraps each row, and may have those of other tables too.
	if r.has("model") && r.has("fields") {
		if fields, _ := parseObject([]byte(r.cell("fields")), columnKey); !fields.has("password") {
			f.notes["Rows of Django's other tables are left out."] = true
			return true
		}
		r, err = parseObject([]byte(r.cell("fields")), f.keyOf)
	}
	r.line, r.fault = line, err
	return yield(r)
}

// parseObject keeps any value but a string as it is written, so that a long number loses no digits.
func parseObject(object []byte, keyOf func(name string) string) (record, error) {
	var values map[string]json.RawMessage
	if json.Unmarshal(object, &values) != nil {
		return record{}, errNotAnObject
	}
	r := record{cells: map[string]string{}}
	for name, value := range values {
		key := keyOf(name)
		if r.has(key) && isKnown(key) {
			return record{}, fmt.Errorf("the field %q stands twice, in different spellings", key)
		}
		var text string
		if json.Unmarshal(value, &text) != nil {
			text = string(value)
		}
		r.cells[key] = strings.TrimSpace(text)
	}
	return r, nil
}

// isJSONStructure reports a cell that holds a list or an object.
func isJSONStructure(cell string) bool {
	return (strings.HasPrefix(cell, "[") || strings.HasPrefix(cell, "{")) && json.Valid([]byte(cell))
}

// parseObjects reads a cell that holds a list of objects.
func parseObjects(cell string) (records []record, err error) {
	var objects []json.RawMessage
	if cell != "" && json.Unmarshal([]byte(cell), &objects) != nil {
		return nil, errNotAnObject
	}
	for _, object := range objects {
		r, err := parseObject(object, columnKey)
		if err != nil {
			return nil, err
		}
		records = append(records, r)
	}
	return records, nil
}
