//go:build linux || darwin || freebsd

package files

import "syscall"

//nolint:gosec,unconvert,nolintlint // The fields' types differ between systems.
func measureDisk(folder string) (diskSpace, error) {
	var disk syscall.Statfs_t
	err := syscall.Statfs(folder, &disk)
	return diskSpace{free: int64(disk.Bavail) * int64(disk.Bsize), total: int64(disk.Blocks) * int64(disk.Bsize)}, err
}
