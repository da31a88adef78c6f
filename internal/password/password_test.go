package password

import (
	"context"
	"errors"
	"testing"
	"time"
)

// With every slot taken, only a call that does no hashing could return.
func TestEveryCheckHashesAndWaitsForASlot(t *testing.T) {
	h := NewHasher()
	hash, err := h.Hash(t.Context(), "seven tidy walruses")
	if err != nil {
		t.Fatal(err)
	}
	for h.slots.TryAcquire(1) {
		t.Log("a slot is taken")
	}
	for _, stored := range []string{hash, "", foreignPrefix + hash} {
		brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		if _, err := h.Matches(brief, "a guess", stored); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("against %q: %v", stored, err)
		}
		cancel()
	}
}
