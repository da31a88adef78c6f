//go:build !(linux || darwin || freebsd || windows)

package files

import "errors"

func measureDisk(string) (diskSpace, error) { return diskSpace{}, errors.ErrUnsupported }
