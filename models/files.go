package models

import (
	"database/sql/driver"
	"encoding/json"
	"errors"
	"path"
	"strconv"
	"strings"
)

// FileOwner is the row that a file belongs to. Deleting the row deletes its files.
type FileOwner struct {
	Table string
	ID    string
}

// FileOwner returns the user as the owner of files.
func (u User) FileOwner() FileOwner { return FileOwner{Table: "users", ID: u.ID} }

// StoredFile describes a file in the store. The zero value is no file.
// As a query's argument it is its id, or NULL.
type StoredFile struct {
	ID    string
	Owner FileOwner
	Name  string // only for showing, and never a path
	Type  string // a media type, taken from the content
	Size  int64
}

// Exists is false for the zero value.
func (f StoredFile) Exists() bool { return f.ID != "" }

// String is the file's name, which is what a page or a CSV cell should show of it.
func (f StoredFile) String() string { return f.Name }

// URL is the path at which the file's owner can fetch it. It is empty for no file.
func (f StoredFile) URL() string {
	if f.Owner.Table == "" {
		return ""
	}
	if f.Owner.Table == "users" {
		return "/me/files/" + f.ID
	}
	return "/" + f.Owner.Table + "/" + f.Owner.ID + "/files/" + f.ID
}

// Value stores the file's id in a column.
func (f StoredFile) Value() (driver.Value, error) {
	if !f.Exists() {
		return nil, nil
	}
	return f.ID, nil
}

// Scan reads what selectFile in db/files.go selects.
func (f *StoredFile) Scan(column any) error {
	if column == nil {
		*f = StoredFile{}
		return nil
	}
	text, _ := column.(string)
	parts := strings.SplitN(text, " ", 6)
	if len(parts) < 6 {
		return errors.New(`a models.StoredFile needs more than its id; select it with selectFile("the_column")`)
	}
	size, err := strconv.ParseInt(parts[4], 10, 64)
	owner := FileOwner{Table: parts[1], ID: parts[2]}
	*f = StoredFile{ID: parts[0], Owner: owner, Type: parts[3], Size: size, Name: parts[5]}
	return err
}

// MarshalJSON describes the file for the API, with a URL under /api. No file is null.
func (f StoredFile) MarshalJSON() ([]byte, error) {
	if !f.Exists() {
		return []byte("null"), nil
	}
	return json.Marshal(struct {
		ID   string `json:"id"`
		Name string `json:"name"`
		Type string `json:"type"`
		Size int64  `json:"size"`
		URL  string `json:"url"`
	}{f.ID, f.Name, f.Type, f.Size, "/api" + f.URL()})
}

// CleanFileName reduces an untrusted file name to one line of at most 200 characters, without a folder.
func CleanFileName(name string) string {
	const limit, longestExtension = 200, 20
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	name = CleanLine(name, len(name))
	if strings.Trim(name, ".") == "" {
		return "file"
	}
	extension := path.Ext(name)
	if len([]rune(name)) <= limit || len(extension) > longestExtension {
		return CleanLine(name, limit)
	}
	return CleanLine(name, limit-len(extension)) + extension
}

// SayByteSize puts a number of bytes into words, such as "2.5 MB". It rounds down, so it never overstates a limit.
// The decimal point is part of the message, so that a translation can make it a comma.
func SayByteSize(size int64) Phrase {
	const kb, mb, gb = 1 << 10, 1 << 20, 1 << 30
	tenth := func(unit int64) int64 { return size % unit * 10 / unit }
	switch {
	case size >= gb && tenth(gb) > 0:
		return Say("%d.%d GB", size/gb, tenth(gb))
	case size >= gb:
		return Say("%d GB", size/gb)
	case size >= mb && tenth(mb) > 0:
		return Say("%d.%d MB", size/mb, tenth(mb))
	case size >= mb:
		return Say("%d MB", size/mb)
	case size >= kb && tenth(kb) > 0:
		return Say("%d.%d KB", size/kb, tenth(kb))
	case size >= kb:
		return Say("%d KB", size/kb)
	}
	return SayN("%d byte", "%d bytes", int(size), size)
}
