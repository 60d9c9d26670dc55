package study

import (
	"fmt"
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study/internal/plan"
)

// What a finished case holds, in bytes. A quarter more is for the spare room in its lists.
const (
	bytesPerRow   = int64(unsafe.Sizeof(result.Row{})) * 5 / 4
	bytesPerCheck = int64(unsafe.Sizeof(result.Check{})) * 5 / 4
	// copies is 2, since the cases' rows and the result's both exist as they are joined.
	copies = 2
)

const (
	// sampled is how many cases go first, to show what the whole sweep will need.
	sampled = 16
	// sampleError is how far over the budget their forecast must be, to be believed.
	sampleError = 1.5
)

// rowBudget counts the rows of a sweep against the memory budget, and stops it as soon
// as it is plain that they will not fit. Which sweeps it stops does not depend on timing.
type rowBudget struct {
	budget    int64
	journaled bool
	sample    []int // numbers of cases

	mu       sync.Mutex
	bytes    []int64 // by case: what it holds, or until it ends the least that it will
	total    int64   // of bytes
	finished int64   // the part of total that is held now
	awaited  int     // cases of the sample that have not ended
}

func newRowBudget(cases int, opts Options) *rowBudget {
	b := &rowBudget{budget: opts.Memory, journaled: opts.Journal != "", bytes: make([]int64, cases)}
	if cases == 1 || opts.Shards > 0 { // a lone case's rows are within its own run, and a shard holds none
		b.budget = math.MaxInt64
	}
	// Steps of the golden ratio fall in with no swept key's period.
	for i := 0; cases > 2*sampled && len(b.sample) < sampled; i++ {
		_, share := math.Modf(float64(i) * math.Phi)
		number := int(share * float64(cases))
		if !slices.Contains(b.sample, number) {
			b.sample = append(b.sample, number)
		}
	}
	b.awaited = len(b.sample)
	return b
}

// order returns the numbers of all cases, with the sample first.
func (b *rowBudget) order() []int {
	numbers := slices.Clone(b.sample)
	for number := range b.bytes {
		if !slices.Contains(b.sample, number) {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// rowsPerWindow is the fewest that a window with jobs has: the response, its four percentiles and the wait.
const rowsPerWindow = 6

// expect counts, before any work, the row that a simulation gives each cluster at each
// snapshot, and those of each window that is sure to have jobs.
func (b *rowBudget) expect(number int, sys sim.System) {
	rows := int64(plan.BusyWindows(sys)) * rowsPerWindow
	if sys.Transient != nil {
		rows += int64(len(sys.Transient.At)) * int64(len(sys.Clusters))
	}
	b.bytes[number] = rows * bytesPerRow
	b.total += b.bytes[number]
}

// add counts a case that has ended, and returns an error if the sweep cannot fit.
func (b *rowBudget) add(number int, o *outcome) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if o.Result != nil {
		bytes := int64(len(o.Result.Rows))*bytesPerRow + int64(len(o.Result.Checks))*bytesPerCheck
		for _, values := range o.Runs {
			bytes += 8 * int64(len(values))
		}
		for _, values := range o.Inputs {
			bytes += 8 * int64(len(values))
		}
		b.total += bytes - b.bytes[number]
		b.finished += bytes
		b.bytes[number] = bytes
	}
	if slices.Contains(b.sample, number) {
		b.awaited--
		if b.awaited == 0 && b.forecast() > sampleError*float64(b.budget) {
			return b.refusal("about", b.forecast())
		}
	}
	return b.check()
}

// forecast returns the bytes that the sweep needs if the sample is like the rest. Its
// largest case stands only for itself, since it may be one of a kind.
func (b *rowBudget) forecast() float64 {
	var sum, largest int64
	for _, number := range b.sample {
		sum += b.bytes[number]
		largest = max(largest, b.bytes[number])
	}
	usual := float64(sum-largest) / (sampled - 1)
	return copies * (float64(largest) + usual*float64(len(b.bytes)-1))
}

// check returns an error if the rows that are certain do not fit.
func (b *rowBudget) check() error {
	if copies*b.total > b.budget {
		return b.refusal("at least", float64(copies*b.total))
	}
	return nil
}

func (b *rowBudget) refusal(how string, bytes float64) error {
	kept := ""
	if b.journaled {
		kept = "; finished work is in the journal"
	}
	return fmt.Errorf("the rows of %d cases need %s %.3g GB, which is over %w of %.3g GB: raise it, or ask for fewer cases, snapshots or windows%s",
		len(b.bytes), how, bytes/1e9, sim.ErrMemory, float64(b.budget)/1e9, kept)
}

// held returns the bytes of the cases that have ended.
func (b *rowBudget) held() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.finished
}
