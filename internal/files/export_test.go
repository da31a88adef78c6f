package files

// PretendFreeSpace gives the store a disk of 1 GB, of which it asks the free bytes.
func (s *Store) PretendFreeSpace(free func() int64) {
	s.spaceAt = func(string) diskSpace { return diskSpace{free: free(), total: 1 << 30} }
}

// DiskSize is that of the real disk.
func DiskSize(folder string) int64 { return spaceAt(folder).total }
