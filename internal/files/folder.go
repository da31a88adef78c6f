package files

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// folder keeps each file under its id. It is made at the first upload, so the app starts on a read-only disk.
type folder string

func (f folder) String() string { return "the folder " + string(f) }

func (f folder) path(id string) string { return filepath.Join(string(f), filepath.Base(id)) }

func (f folder) put(_ context.Context, id string, content io.Reader) error {
	if err := os.MkdirAll(string(f), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(f.path(id), os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	if err == nil {
		// The file's row will survive a power cut, so its content and its directory entry must be synced too.
		err = file.Sync()
		f.sync()
	}
	return errors.Join(err, file.Close())
}

func (f folder) sync() {
	if entries, err := os.Open(string(f)); err == nil {
		defer entries.Close()
		_ = entries.Sync() // Some systems cannot do this for a folder.
	}
}

func (f folder) open(_ context.Context, id string) (io.ReadSeekCloser, error) {
	return os.Open(f.path(id))
}

func (f folder) remove(_ context.Context, id string) error {
	// On a read-only disk, Remove fails even for what is not there.
	if _, err := os.Lstat(f.path(id)); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil
	}
	if os.Rename(f.path(id), f.held().path(id)) == nil {
		return nil
	}
	if err := os.Remove(f.path(id)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
