package queue

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
)

type tardy struct{}

func (tardy) Kind() string { return "test.tardy" }

func TestAJobThatOutlastsRiversTimeoutKeepsItsError(t *testing.T) {
	t.Parallel()
	giveUp := func(context.Context, tardy) error { return GiveUp(errors.New("no such page")) }
	q := &Queue{log: slog.New(slog.DiscardHandler), kinds: map[string]*kind{"test.tardy": Job(giveUp).kind}}
	expired, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	err := q.try(expired, &rivertype.JobRow{Kind: "test.tardy", EncodedArgs: []byte("{}"), MaxAttempts: 15})
	if _, gaveUp := errors.AsType[*river.JobCancelError](err); !gaveUp || !strings.Contains(err.Error(), "no such") {
		t.Fatalf("got %v, want the job's own error", err)
	}
}
