package commands

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"example.com/foyer/db"
	"example.com/foyer/internal/config"
	"example.com/foyer/internal/files"
)

// filesBeside names the folder that has the uploads of a backup.
func filesBeside(backup string) string { return backup + ".files" }

// backUpFiles copies the uploaded files that a new backup of the database refers to.
func (c *call) backUpFiles(ctx context.Context, cfg *config.Config, backup, target string) error {
	if cfg.FilesFolder() == "" { // feature:s3
		c.say("Uploaded files are left out. Back up the bucket that FILES_URL names by its own means.")
		return nil
	}
	sizes, err := db.FileSizes(ctx, backup)
	if err != nil || len(sizes) == 0 {
		return err
	}
	if _, err := os.Lstat(target); err == nil {
		return fmt.Errorf("%s exists; choose another name", target)
	}
	// The folder gets its real name only when it is complete.
	partial, err := os.MkdirTemp(filepath.Dir(target), filepath.Base(target)+".partial-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(partial)
	lost, err := files.Copy(ctx, sizes, cfg.FilesFolder(), partial)
	if err != nil {
		return err
	}
	if len(lost) > 0 && !c.allowMissing {
		return fmt.Errorf("no backup was made, since these files are not whole in %s: %s; "+
			"-allow-missing makes one without them", cfg.FilesFolder(), someOf(lost))
	}
	if err := os.Rename(partial, target); err != nil {
		return err
	}
	c.say("Uploaded files copied to %s: %d. Keep that folder beside the backup.", target, len(sizes)-len(lost))
	if len(lost) > 0 {
		c.say("Warning: these files are not whole in %s: %s", cfg.FilesFolder(), someOf(lost))
	}
	return nil
}

// restoreFiles adds a backup's files to the folder, and deletes none. kept is the replaced database, if any.
func (c *call) restoreFiles(ctx context.Context, cfg *config.Config, backup, kept string) error {
	folder := cfg.FilesFolder()
	if folder == "" { // feature:s3
		c.say("Uploaded files are left out. The bucket is as it was, so it lacks those deleted since the backup.")
		return nil
	}
	// The app may later delete files that the replaced database needs, so they are saved beside it.
	if kept != "" {
		if err := files.Snapshot(ctx, folder, filesBeside(kept)); err != nil {
			return err
		}
	}
	sizes, err := db.FileSizes(ctx, cfg.DatabaseURL)
	if err != nil || len(sizes) == 0 {
		return err
	}
	lost, err := files.Copy(ctx, sizes, filesBeside(backup), folder)
	if err != nil {
		return err
	}
	c.say("Uploaded files in place in %s: %d.", folder, len(sizes)-len(lost))
	if len(lost) > 0 {
		c.say("Warning: these files are whole neither there nor in %s: %s", filesBeside(backup), someOf(lost))
	}
	return nil
}

func someOf(ids []string) string {
	const most = 5
	if len(ids) <= most {
		return strings.Join(ids, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(ids[:most], ", "), len(ids)-most)
}

const localFilesWarning = "warning: uploads go to a local folder, which pg_dump leaves out and other instances " +
	"cannot see; set FILES_URL to a place that they share and that you back up"

// checkUploads fails if the folder has lost files that the database knows.
func checkUploads(ctx context.Context, cfg *config.Config, database *db.DB) error {
	lost, err := files.Missing(ctx, database, cfg.FilesFolder())
	if len(lost) > 0 {
		return fmt.Errorf("these files are missing or not whole: %s", someOf(lost))
	}
	return err
}

// checkFiles makes no folder, since doctor may be run by another user than the app.
func checkFiles(ctx context.Context, cfg *config.Config) (string, error) {
	folder := cfg.FilesFolder()
	if _, err := os.Stat(folder); folder != "" && errors.Is(err, fs.ErrNotExist) {
		err := checkWritable(folder)
		// With PostgreSQL, an app that takes no uploads needs no disk.
		if err != nil && cfg.FilesURL == "" && db.IsPostgres(cfg.DatabaseURL) {
			return "none are stored, and uploads will fail until FILES_URL names a place that takes them", nil
		}
		return "the first upload will make the folder " + folder, err
	}
	where, err := files.Check(ctx, cfg)
	return where + " takes a write", err
}
