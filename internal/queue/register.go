package queue

import (
	"context"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"time"

	"github.com/riverqueue/river"

	"example.com/foyer/db"
)

// Entry is a line in the list of jobs. Job, Every and Cron each make one.
type Entry struct {
	kind     *kind
	schedule *schedule
	mistake  error
}

// kind holds the function and the options of the jobs that have one name.
type kind struct {
	name    string
	args    reflect.Type
	run     func(ctx context.Context, args []byte) error
	addTo   func(*river.Workers, *Queue)
	cleanUp func(ctx context.Context, tx *db.Queries, args []byte) error
	summary func(ctx context.Context, args []byte) []string

	tries        int
	timeLimit    time.Duration
	unique       bool
	failsForGood bool
	lane         string
	workers      int // of its lane, in each process
}

// Option changes how a kind of job runs.
type Option func(*kind)

// MaxTries is the most that Tries takes.
const MaxTries = 10_000

// Tries sets how often a job may run before it counts as failed. The default, 15, lasts about a day.
func Tries(n int) Option { return func(k *kind) { k.tries = n } }

// TimeLimit sets when the context of each try ends. The default is a minute.
func TimeLimit(limit time.Duration) Option { return func(k *kind) { k.timeLimit = limit } }

// Unique skips a new job while one with equal arguments waits or runs.
func Unique() Option { return func(k *kind) { k.unique = true } }

// FailsForGood keeps an admin from retrying a failed job, for a kind that deletes its data when it gives up.
func FailsForGood() Option { return func(k *kind) { k.failsForGood = true } }

// Lane gives a kind workers of its own in each process, so that it and the other jobs never wait for each other.
func Lane(name string, workers int) Option {
	return func(k *kind) { k.lane, k.workers = name, workers }
}

// OnCancel runs in the transaction in which an admin cancels a job, to delete what only that job would have used.
func OnCancel[T Args](fn func(context.Context, *db.Queries, T) error) Option {
	return func(k *kind) {
		k.cleanUp = func(ctx context.Context, tx *db.Queries, encoded []byte) error {
			var args T
			if err := json.Unmarshal(encoded, &args); err != nil {
				return err
			}
			return fn(ctx, tx, args)
		}
	}
}

// Summary gives the words that a list of jobs shows in place of a job's arguments.
func Summary[T Args](fn func(context.Context, T) []string) Option {
	return func(k *kind) {
		k.summary = func(ctx context.Context, encoded []byte) []string {
			var args T
			if json.Unmarshal(encoded, &args) != nil {
				return nil
			}
			return fn(ctx, args)
		}
	}
}

// Job makes work the function that runs the jobs whose arguments are a T.
func Job[T Args](work func(context.Context, T) error, options ...Option) Entry {
	k := &kind{args: reflect.TypeFor[T](), tries: 15, timeLimit: time.Minute, lane: river.QueueDefault, workers: 10}
	if k.args.Kind() != reflect.Struct {
		return Entry{mistake: fmt.Errorf("a job's function must take a struct, not a %s", k.args)}
	}
	k.name = undecoded[T]{}.Kind()
	k.addTo = func(workers *river.Workers, q *Queue) { river.AddWorker(workers, &worker[T]{queue: q, kind: k}) }
	k.run = func(ctx context.Context, encoded []byte) error {
		var args T
		if err := json.Unmarshal(encoded, &args); err != nil {
			return fmt.Errorf("the stored arguments do not fit a %s: %w", k.args, err)
		}
		return work(ctx, args)
	}
	for _, option := range options {
		option(k)
	}
	return Entry{kind: k, mistake: k.check()}
}

// River accepts only names that match these.
var (
	kindName = regexp.MustCompile(`^\w[\w.:-]{1,126}$`)
	laneName = regexp.MustCompile(`^[a-z0-9]+([_-][a-z0-9]+)*$`)
)

func (k *kind) check() error {
	if name := unexportedField(k.args, map[reflect.Type]bool{}); name != "" {
		return fmt.Errorf("%s would lose its field %s in JSON; start the name with a capital", k.args, name)
	}
	switch {
	case !kindName.MatchString(k.name):
		return fmt.Errorf(`the Kind of %s must be a name like "send_reminder", not %q`, k.args, k.name)
	case k.tries < 1 || k.tries > MaxTries:
		return fmt.Errorf("the Tries of %s must be from 1 to %d", k.args, MaxTries)
	case k.timeLimit < time.Millisecond:
		return fmt.Errorf("the TimeLimit of %s must be a duration like 5*time.Minute", k.args)
	case !laneName.MatchString(k.lane) || len(k.lane) > 64 || k.workers < 0 || k.workers > river.QueueNumWorkersMax:
		return fmt.Errorf(`the Lane of %s must be like Lane("exports", 2)`, k.args)
	}
	return nil
}

// unexportedField names a field of t, at any depth, that JSON would silently leave out.
func unexportedField(t reflect.Type, seen map[reflect.Type]bool) string {
	pointer := reflect.PointerTo(t)
	encodesItself := pointer.Implements(reflect.TypeFor[json.Marshaler]()) ||
		pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]())
	// The outermost struct is always checked, since an embedded time.Time would encode it and drop the other fields.
	if seen[t] || encodesItself && len(seen) > 0 {
		return ""
	}
	seen[t] = true
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return unexportedField(t.Elem(), seen)
	case reflect.Struct:
		for _, field := range reflect.VisibleFields(t) {
			if !field.IsExported() && !field.Anonymous {
				return field.Name
			}
			if name := unexportedField(field.Type, seen); name != "" {
				return name
			}
		}
	default: // The other kinds hold no fields.
	}
	return ""
}

// Dormant leaves out the schedules among entries, and lets their jobs be added but never run.
func Dormant(entries []Entry) (dormant []Entry) {
	for _, entry := range entries {
		if entry.kind != nil {
			entry.kind.lane, entry.kind.workers = "dormant", 0
			dormant = append(dormant, entry)
		}
	}
	return dormant
}

// Register adds jobs and schedules, in any order, and reports every mistake. Call it before q is in use.
func (q *Queue) Register(entries ...Entry) (mistakes error) {
	for _, entry := range entries {
		mistakes = errors.Join(mistakes, entry.mistake)
		if entry.mistake == nil && entry.kind != nil {
			mistakes = errors.Join(mistakes, q.addKind(entry.kind))
		}
	}
	for _, entry := range entries {
		if entry.mistake == nil && entry.schedule != nil {
			mistakes = errors.Join(mistakes, q.addSchedule(entry.schedule))
		}
	}
	return mistakes
}

func (q *Queue) addKind(k *kind) error {
	if other := q.kinds[k.name]; other != nil {
		return fmt.Errorf("%s and %s both have the Kind %q; give each its own", other.args, k.args, k.name)
	}
	q.kinds[k.name] = k
	return nil
}

// lanes returns the number of workers in each lane that this process works.
func (q *Queue) lanes() map[string]int {
	lanes := map[string]int{}
	for _, k := range q.kinds {
		if k.workers > 0 {
			lanes[k.lane] = max(lanes[k.lane], k.workers)
		}
	}
	return lanes
}
