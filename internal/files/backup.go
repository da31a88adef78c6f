package files

import (
	"context"
	"errors"
	"io/fs"
	"os"

	"github.com/google/uuid"

	"example.com/foyer/db"
)

// Copy copies files between two folders. sizes has the size of each file by id, and a file that the target already has
// at that size is skipped. It returns the ids of the files that are complete in neither folder.
func Copy(ctx context.Context, sizes map[string]int64, from, to string) (missing []string, err error) {
	source, target := folder(from), folder(to)
	for id, size := range sizes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if target.has(id, size) {
			continue
		}
		err := source.copyTo(ctx, target, id)
		if errors.Is(err, fs.ErrNotExist) {
			err = source.held().copyTo(ctx, target, id)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if !target.has(id, size) {
			missing = append(missing, id)
		}
	}
	return missing, nil
}

// Snapshot copies every stored file to a new folder. It makes hard links where it can, which take no space.
func Snapshot(ctx context.Context, from, to string) error {
	source, target := folder(from), folder(to)
	entries, err := os.ReadDir(from)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		id := entry.Name()
		if uuid.Validate(id) != nil || entry.IsDir() {
			continue
		}
		if err := os.MkdirAll(to, 0o700); err != nil {
			return err
		}
		if os.Link(source.path(id), target.path(id)) == nil {
			continue
		}
		if err := source.copyTo(ctx, target, id); err != nil {
			return err
		}
	}
	return nil
}

// Missing returns the ids of the files that have a row, but are not whole in a folder.
func Missing(ctx context.Context, database *db.DB, from string) (missing []string, err error) {
	files, err := database.AllStoredFiles(ctx)
	if err != nil {
		return nil, err
	}
	isLost := map[string]bool{}
	for _, file := range files {
		isLost[file.ID] = !folder(from).has(file.ID, file.Size)
	}
	// The app may have deleted some meanwhile.
	files, err = database.AllStoredFiles(ctx)
	for _, file := range files {
		if isLost[file.ID] {
			missing = append(missing, file.ID)
		}
	}
	return missing, err
}

func (f folder) has(id string, size int64) bool {
	info, err := os.Stat(f.path(id))
	return err == nil && info.Size() == size
}

func (f folder) copyTo(ctx context.Context, target folder, id string) error {
	content, err := f.open(ctx, id)
	if err != nil {
		return err
	}
	defer content.Close()
	// A copy that was cut short may be in the way.
	if err := target.remove(ctx, id); err != nil {
		return err
	}
	return target.put(ctx, id, content)
}
