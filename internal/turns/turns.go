// Package turns lets one caller at a time work for each key, such as a user's id.
// Apps reach it through the helpers that use it, such as listPage.
package turns

import (
	"context"
	"sync"
)

// ByKey is a lock for each key. Its zero value is ready to use.
type ByKey struct {
	taken sync.Map // for each key in use, a channel that is closed when its turn ends
}

// Take waits until nobody else has the key, or until ctx ends.
func (t *ByKey) Take(ctx context.Context, key string) (release func(), err error) {
	ended := make(chan struct{})
	for {
		other, isTaken := t.taken.LoadOrStore(key, ended)
		if !isTaken {
			return func() {
				t.taken.Delete(key)
				close(ended)
			}, nil
		}
		otherEnded, _ := other.(chan struct{})
		select {
		case <-otherEnded:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
