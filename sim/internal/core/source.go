package core

import (
	"fmt"
	"math"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/agenda"
	"github.com/lbsim/lbsim/sim/internal/clock"
)

// Block is how many arrivals and sizes are drawn at a time. A uint8 indexes them.
const Block = 256

// source makes the jobs of one replication. Every engine takes them from here,
// so for one seed all engines and all policies meet the same ones.
type source struct {
	next     uint8 // in times and batches
	nextSize int
	times    [Block]float64
	sizes    [Block]float64
	batches  *[Block]int // nil without batches

	m            *model.Model
	GapRand      *dist.Stream
	SizeRand     *dist.Stream
	gaps         dist.Distribution
	gapScale     float64
	elapsed      float64 // at the base rate
	stuck        int     // arrivals since time last moved
	profile      *clock.Clock
	until        float64
	offered      float64   // see Offer
	classSizes   []Draws   // nil unless classes have their own
	traceTimes   []float64 // not yet read
	traceSizes   []float64
	traceOutside []float64
	Ledger       ledger

	// Poll is asked between blocks whether to go on. After an error no job
	// arrives, which ends the engine's loop with no test of its own.
	Poll func(now float64) error
	Err  error
}

func newSource(m *model.Model, laws *InputLaws, same agenda.Instant, stream func(dist.Purpose) *dist.Stream) *source {
	s := &source{m: m, GapRand: stream(dist.Arrivals), SizeRand: stream(dist.Sizes), nextSize: Block, until: math.Inf(1), offered: math.Inf(1)}
	s.Ledger = newLedger(laws)
	a := m.Arrivals
	if m.Transient != nil {
		s.until = same.Earliest(m.Transient.Until)
	}
	if a.Trace != nil {
		s.traceSizes, s.traceOutside = a.Trace.Sizes, a.Trace.Outside
	}
	switch {
	case a.Users != nil || m.Called(): // they bring their jobs themselves
	case a.Trace != nil:
		s.traceTimes = a.Trace.Times
	default:
		s.gaps = a.Gaps
		if s.gaps == nil {
			s.gaps = dist.Exponential{}
		}
		s.gapScale = 1 / (a.Rate * s.gaps.Moment(1))
	}
	if a.Batch != nil {
		s.batches = new([Block]int)
	}
	if a.Bursts != nil {
		s.profile = clock.New(newBursts(a, stream(dist.Bursts)), s.until)
	} else if a.Profile != nil {
		s.profile = clock.New(a.Profile, s.until)
	}
	for i := 0; m.ClassSized && i < len(m.AllClasses()); i++ {
		s.classSizes = append(s.classSizes, Draws{Key: fmt.Sprintf("classes.%d.size", i), Law: m.ClassLaw(i), Rand: s.SizeRand})
	}
	s.refill()
	return s
}

// Arrival returns the time of the next arrival, or +Inf.
func (s *source) Arrival() float64 { return s.times[s.next] }

// Offer sets the time of the next arrival of a source that has none of its own. It may come just before a Pop.
func (s *source) Offer(at float64) {
	if at >= s.until || s.Err != nil {
		at = math.Inf(1)
	}
	s.offered, s.times[s.next], s.times[s.next+1] = at, at, at
}

// Batch returns the number of jobs in the next arrival.
func (s *source) Batch() int {
	if s.batches == nil {
		return 1
	}
	return s.batches[s.next]
}

// Pop moves on to the arrival after.
func (s *source) Pop() {
	s.next++
	if s.next == 0 {
		s.refill()
	}
}

// Ahead returns the times and sizes of up to most coming single jobs, and at least one.
func (s *source) Ahead(most int) (times, sizes []float64) {
	if s.nextSize == Block {
		s.refillSizes()
	}
	n := min(most, Block-int(s.next), Block-s.nextSize)
	return s.times[s.next:][:n], s.sizes[s.nextSize:][:n]
}

// Skip uses up some of the jobs that ahead returned.
func (s *source) Skip(jobs int) {
	if jobs > 0 {
		s.next, s.nextSize = s.next+uint8(jobs-1), s.nextSize+jobs
		s.Pop()
	}
}

// Size returns the size of the next job or piece.
func (s *source) Size() float64 {
	if s.nextSize == Block {
		s.refillSizes()
	}
	s.nextSize++
	return s.sizes[uint8(s.nextSize-1)]
}

// SizeOf returns the size of the next job or piece of a class.
func (s *source) SizeOf(class int) float64 {
	if s.classSizes == nil {
		return s.Size()
	}
	own := &s.classSizes[class]
	size := own.Next()
	if own.used == 1 {
		s.Ledger.addSizes(class, own.values[:])
	}
	return size
}

// Outside returns the next job's time away from any server.
func (s *source) Outside() (time float64) {
	if len(s.traceOutside) > 0 {
		time, s.traceOutside = s.traceOutside[0], s.traceOutside[1:]
	}
	return time
}

// PieceSizes fills dst with the sizes of the pieces of a job, given its first draw.
func (s *source) PieceSizes(dst []float64, first float64, class, need int) {
	share, recorded := 1/float64(need), s.m.TraceSized()
	for i := range dst {
		if i == 0 || recorded {
			dst[i] = first * share
		} else {
			dst[i] = s.SizeOf(class) * share
		}
	}
}

// StartSize returns the size of a job, or a lone piece, that is there at time 0.
func (s *source) StartSize() float64 {
	if s.m.TraceSized() {
		sizes := s.m.Arrivals.Trace.Sizes
		return sizes[s.SizeRand.IntN(len(sizes))] / float64(s.m.Need)
	}
	return s.Size() / float64(s.m.Need)
}

func (s *source) refillSizes() {
	s.nextSize = 0
	if s.m.TraceSized() {
		s.traceSizes = s.traceSizes[copy(s.sizes[:], s.traceSizes):]
		return
	}
	Draw("size", s.sizes[:], s.m.Law, s.SizeRand)
	if s.classSizes == nil {
		s.Ledger.addSizes(0, s.sizes[:])
	}
}

// Draw fills dst from a law that may be a user's, and so may give anything.
func Draw(key string, dst []float64, law dist.Distribution, rand *dist.Stream) {
	defer fault.Blame(key, law)
	dist.Fill(dst, law, rand)
	// As bits, a negative number and a NaN are larger than any other.
	const tooLarge = 1e150
	var signs uint64
	for _, x := range dst {
		signs |= math.Float64bits(x) | (math.Float64bits(tooLarge) - 1 - math.Float64bits(x))
	}
	if signs < 1<<63 {
		return
	}
	for _, x := range dst {
		if !(x >= 0 && x < tooLarge) {
			fault.Abort(fault.At(key, "the distribution gave the draw %v", x))
		}
	}
}

func (s *source) refill() {
	if s.m.Arrivals.Users != nil {
		s.Offer(s.offered)
		return
	}
	if s.Poll != nil {
		s.Check(s.times[Block-1])
	}
	if s.gaps == nil {
		n := copy(s.times[:], s.traceTimes)
		s.traceTimes = s.traceTimes[n:]
		s.StopAt(n)
	} else {
		s.drawTimes()
	}
	if s.batches != nil {
		for i := range s.batches {
			u := s.GapRand.Float64()
			s.batches[i] = s.m.BatchJobs[sort.Search(len(s.m.BatchJobs)-1, func(j int) bool { return u < s.m.BatchUpTo[j] })]
			s.Ledger.jobs += s.batches[i]
		}
	}
	if s.Err != nil {
		s.StopAt(0)
	} else if s.times[Block-1] >= s.until {
		s.StopAt(sort.SearchFloat64s(s.times[:], s.until))
	}
}

func (s *source) drawTimes() {
	if s.m.Arrivals.Gaps == nil {
		dist.Fill(s.times[:], s.gaps, s.GapRand)
	} else {
		Draw("arrivals.gaps", s.times[:], s.gaps, s.GapRand)
	}
	// Summing before scaling keeps constant gaps on their exact multiples.
	sum, scale := s.elapsed, s.gapScale
	for i, gap := range &s.times {
		sum += gap
		s.times[i] = sum * scale
	}
	s.checkMoving(sum > s.elapsed)
	s.elapsed = sum
	s.Ledger.arrivals += Block
	s.Ledger.elapsed = s.times
	if s.profile != nil {
		defer fault.Blame("arrivals.profile", s.m.Arrivals.Profile)
		before := 0.0
		for i, area := range &s.times {
			before = max(before, s.profile.Time(area))
			s.times[i] = before
		}
		s.Fail(fault.Under("arrivals.profile", s.profile.Err()))
	}
}

// checkMoving ends a run whose arrivals all come at one instant, and so would never reach its end.
func (s *source) checkMoving(moved bool) {
	const most = 10_000_000
	s.stuck += Block
	if moved {
		s.stuck = 0
	}
	if s.stuck > most {
		s.Fail(fault.At("arrivals.gaps", "%d gaps in a row took no time", most))
	}
}

// Check polls, and reports whether the run may go on.
func (s *source) Check(now float64) bool {
	if s.Err == nil {
		s.Fail(s.Poll(now))
	}
	return s.Err == nil
}

// Fail ends the arrivals with err, unless that is nil or there has been an error.
func (s *source) Fail(err error) {
	if err != nil && s.Err == nil {
		s.Err = err
		s.StopAt(0)
	}
}

func (s *source) StopAt(first int) {
	for i := first; i < Block; i++ {
		s.times[i] = math.Inf(1)
	}
}

// Draws gives the values of a law, which it draws in blocks.
type Draws struct {
	Key    string
	Law    dist.Distribution
	Rand   *dist.Stream
	values [Block]float64
	used   uint8
}

// Next returns a new value.
func (d *Draws) Next() float64 {
	if d.used == 0 {
		d.refill()
	}
	d.used++
	return d.values[d.used-1]
}

func (d *Draws) refill() {
	if _, constant := d.Law.(dist.Deterministic); !constant || d.values[0] == 0 {
		Draw(d.Key, d.values[:], d.Law, d.Rand)
	}
}

// unused returns the values that are drawn and not yet given out.
func (d *Draws) unused() []float64 {
	if d.used == 0 {
		return nil
	}
	return d.values[d.used:]
}
