package files

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
)

// leastForDatabase is about what SQLite's write-ahead log grows to.
const leastForDatabase = 4 << 20

// diskSpace is in bytes. The zero value is a disk that does not tell, which is taken to have room.
type diskSpace struct{ free, total int64 }

// spaceAt measures the disk of a folder or, if that does not exist yet, of its nearest parent.
func spaceAt(folder string) diskSpace {
	space, err := measureDisk(folder)
	if errors.Is(err, fs.ErrNotExist) && filepath.Dir(folder) != folder {
		return spaceAt(filepath.Dir(folder))
	}
	return space
}

// CheckRoomForUploads fails a little before uploads stop. A refused upload gives its space back, so the disk may never
// quite reach that point.
func (s *Store) CheckRoomForUploads() error { return s.checkReserve(1.5) }

// checkReserve fails if less is free than a multiple of the space that uploads to a folder leave for the database.
func (s *Store) checkReserve(multiple float64) error {
	local, isFolder := s.place.(folder)
	if !isFolder {
		return nil
	}
	space := s.spaceAt(string(local))
	reserve := min(max(space.total/10, 16<<20), 512<<20)
	if space.total == 0 || float64(space.free) >= multiple*float64(reserve) {
		return nil
	}
	return fmt.Errorf("the disk of %s has %d MB free, and uploads stop at %d MB", local, space.free>>20, reserve>>20)
}

// CheckRoomForDatabase fails if SQLite's disk is full. That of PostgreSQL cannot be seen from here.
func (s *Store) CheckRoomForDatabase() error {
	if s.sqliteFolder == "" {
		return nil
	}
	if space := s.spaceAt(s.sqliteFolder); space.total > 0 && space.free < leastForDatabase {
		return fmt.Errorf("the disk of the database in %s is full", s.sqliteFolder)
	}
	return nil
}
