package auth

import (
	"encoding/binary"
	"sync"
	"time"
)

const freeStartsEach = 3

// freeStarts lets an address's first few trips to a provider in a window go uncounted, which spares
// an ordinary sign-in a write. Addresses that share a slot are only counted sooner.
type freeStarts struct {
	mu    sync.Mutex
	until time.Time
	used  [1 << 16]uint8
}

func (f *freeStarts) take(r rate, now time.Time) bool {
	used := &f.used[binary.BigEndian.Uint16(hash(r.key))]
	f.mu.Lock()
	defer f.mu.Unlock()
	if !now.Before(f.until) {
		f.until = now.Add(r.window)
		clear(f.used[:])
	}
	if *used == freeStartsEach {
		return false
	}
	*used++
	return true
}
