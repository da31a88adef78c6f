package files

import (
	"os"
	"time"
)

// held is the folder to which removed files move while a backup runs. It exists only then.
func (f folder) held() folder { return folder(f.path(".backup")) }

// Hold makes a running app set aside the files that it removes from a folder, where Copy still finds them.
// It may fail, as on a read-only disk. Copy then reports any file that has gone.
func Hold(from string) (release func()) {
	held := folder(from).held()
	_ = os.Mkdir(string(held), 0o700)
	_ = os.WriteFile(held.path("started"), nil, 0o600)
	return func() {
		// The app may move a file in just as the folder is being emptied.
		for range 3 {
			_ = os.RemoveAll(string(held))
		}
	}
}

// dropStaleHold cleans up after a backup that was killed.
func (f folder) dropStaleHold(now time.Time) {
	const longestBackup = 12 * time.Hour
	if started, err := os.Stat(f.held().path("started")); err != nil || now.Sub(started.ModTime()) > longestBackup {
		_ = os.RemoveAll(string(f.held()))
	}
}
