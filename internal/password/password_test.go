package password

import (
	"context"
	"errors"
	"testing"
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
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, stored := range []string{hash, "", foreignPrefix + hash} {
		if _, err := h.Matches(ended, "a guess", stored); !errors.Is(err, context.Canceled) {
			t.Errorf("against %q: %v", stored, err)
		}
	}
}
