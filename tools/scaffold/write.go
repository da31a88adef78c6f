package main

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
)

// writeAll writes the files into the project. If one cannot be written, it restores those before it.
func writeAll(files []file) error {
	var undo []func() error
	for _, f := range files {
		if old, err := os.ReadFile(f.path); err == nil {
			undo = append(undo, func() error { return os.WriteFile(f.path, old, 0o644) })
		} else {
			undo = append(undo, func() error { return os.Remove(f.path) })
		}
		if err := os.WriteFile(f.path, []byte(f.text), 0o644); err != nil {
			for _, step := range undo {
				_ = step() // The last one may have nothing to undo.
			}
			return err
		}
	}
	return nil
}

// lockProject makes a second run wait, so that two runs never overwrite each other's edits or share a migration's
// version. SQLite's file lock works on every system, and is released when the process ends, even by Ctrl+C.
func lockProject() (unlock func(), err error) {
	folder, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	name := fmt.Sprintf("scaffold-%.8x.lock", sha256.Sum256([]byte(folder)))
	db, err := sql.Open("sqlite", filepath.Join(os.TempDir(), name)+"?_txlock=immediate&_pragma=busy_timeout(600000)")
	if err != nil {
		return nil, err
	}
	tx, err := db.Begin()
	if err != nil {
		_ = db.Close()
		return nil, fmt.Errorf("waiting for another run: %w", err)
	}
	return func() {
		_ = tx.Rollback()
		_ = db.Close()
	}, nil
}
