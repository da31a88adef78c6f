package files

import "golang.org/x/sys/windows"

func measureDisk(folder string) (diskSpace, error) {
	var free, total uint64
	name, err := windows.UTF16PtrFromString(folder)
	if err == nil {
		err = windows.GetDiskFreeSpaceEx(name, &free, &total, nil)
	}
	return diskSpace{free: int64(free), total: int64(total)}, err
}
