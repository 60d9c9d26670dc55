package engine

import (
	"fmt"
	"math"
	"sort"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/internal/fault"
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/clock"
)

const (
	block = 256 // arrivals and sizes are drawn this many at a time; a uint8 indexes them
	never = math.MaxFloat64
)

// source makes the jobs of one replication. Every engine takes them from here,
// so for one seed all engines and all policies meet the same ones.
type source struct {
	next     uint8 // in times and batches
	nextSize int
	times    [block]float64
	sizes    [block]float64
	batches  *[block]int // nil without batches

	m            *model.Model
	gapRand      *dist.Stream
	sizeRand     *dist.Stream
	gaps         dist.Distribution
	gapScale     float64
	elapsed      float64 // at the base rate
	stuck        int     // arrivals since time last moved
	profile      *clock.Clock
	until        float64
	classSizes   []draws   // nil unless classes have their own
	traceTimes   []float64 // not yet read
	traceSizes   []float64
	traceOutside []float64
	ledger       ledger

	// poll is asked between blocks whether to go on. After an error no job
	// arrives, which ends the engine's loop with no test of its own.
	poll func(now float64) error
	err  error
}

func newSource(m *model.Model, laws *InputLaws, same instant, stream func(dist.Purpose) *dist.Stream) *source {
	s := &source{m: m, gapRand: stream(dist.Arrivals), sizeRand: stream(dist.Sizes), nextSize: block, until: math.Inf(1)}
	s.ledger = newLedger(laws)
	a := m.Arrivals
	if m.Transient != nil {
		s.until = same.earliest(m.Transient.Until)
	}
	if a.Trace != nil {
		s.traceTimes, s.traceSizes, s.traceOutside = a.Trace.Times, a.Trace.Sizes, a.Trace.Outside
	} else {
		s.gaps = a.Gaps
		if s.gaps == nil {
			s.gaps = dist.Exponential{}
		}
		s.gapScale = 1 / (a.Rate * s.gaps.Moment(1))
	}
	if a.Batch != nil {
		s.batches = new([block]int)
	}
	if a.Bursts != nil {
		s.profile = clock.New(newBursts(a, stream(dist.Bursts)), s.until)
	} else if a.Profile != nil {
		s.profile = clock.New(a.Profile, s.until)
	}
	for i := 0; m.ClassSized && i < len(m.AllClasses()); i++ {
		s.classSizes = append(s.classSizes, draws{key: fmt.Sprintf("classes.%d.size", i), law: m.ClassLaw(i), rand: s.sizeRand})
	}
	s.refill()
	return s
}

// arrival returns the time of the next arrival, or +Inf.
func (s *source) arrival() float64 { return s.times[s.next] }

// batch returns the number of jobs in the next arrival.
func (s *source) batch() int {
	if s.batches == nil {
		return 1
	}
	return s.batches[s.next]
}

// pop moves on to the arrival after.
func (s *source) pop() {
	s.next++
	if s.next == 0 {
		s.refill()
	}
}

// ahead returns the times and sizes of up to most coming single jobs, and at least one.
func (s *source) ahead(most int) (times, sizes []float64) {
	if s.nextSize == block {
		s.refillSizes()
	}
	n := min(most, block-int(s.next), block-s.nextSize)
	return s.times[s.next:][:n], s.sizes[s.nextSize:][:n]
}

// skip uses up some of the jobs that ahead returned.
func (s *source) skip(jobs int) {
	if jobs > 0 {
		s.next, s.nextSize = s.next+uint8(jobs-1), s.nextSize+jobs
		s.pop()
	}
}

// size returns the size of the next job or piece.
func (s *source) size() float64 {
	if s.nextSize == block {
		s.refillSizes()
	}
	s.nextSize++
	return s.sizes[uint8(s.nextSize-1)]
}

// sizeOf returns the size of the next job or piece of a class.
func (s *source) sizeOf(class int) float64 {
	if s.classSizes == nil {
		return s.size()
	}
	own := &s.classSizes[class]
	size := own.next()
	if own.used == 1 {
		s.ledger.addSizes(class, own.values[:])
	}
	return size
}

// outside returns the next job's time away from any server.
func (s *source) outside() (time float64) {
	if len(s.traceOutside) > 0 {
		time, s.traceOutside = s.traceOutside[0], s.traceOutside[1:]
	}
	return time
}

// pieceSizes fills dst with the sizes of the pieces of a job, given its first draw.
func (s *source) pieceSizes(dst []float64, first float64, class, need int) {
	share, recorded := 1/float64(need), s.m.TraceSized()
	for i := range dst {
		if i == 0 || recorded {
			dst[i] = first * share
		} else {
			dst[i] = s.sizeOf(class) * share
		}
	}
}

// startSize returns the size of a job, or a lone piece, that is there at time 0.
func (s *source) startSize() float64 {
	if s.m.TraceSized() {
		sizes := s.m.Arrivals.Trace.Sizes
		return sizes[s.sizeRand.IntN(len(sizes))] / float64(s.m.Need)
	}
	return s.size() / float64(s.m.Need)
}

func (s *source) refillSizes() {
	s.nextSize = 0
	if s.m.TraceSized() {
		s.traceSizes = s.traceSizes[copy(s.sizes[:], s.traceSizes):]
		return
	}
	draw("size", s.sizes[:], s.m.Law, s.sizeRand)
	if s.classSizes == nil {
		s.ledger.addSizes(0, s.sizes[:])
	}
}

// draw fills dst from a law that may be a user's, and so may give anything.
func draw(key string, dst []float64, law dist.Distribution, rand *dist.Stream) {
	defer fault.Blame(key, law)
	dist.Fill(dst, law, rand)
	// As bits, a negative number and a NaN are larger than any other.
	const tooLarge = 1e150
	var largest uint64
	for _, x := range dst {
		largest = max(largest, math.Float64bits(x))
	}
	if largest < math.Float64bits(tooLarge) {
		return
	}
	for _, x := range dst {
		if !(x >= 0 && x < tooLarge) {
			fault.Abort(fault.At(key, "the distribution gave the draw %v", x))
		}
	}
}

func (s *source) refill() {
	if s.poll != nil {
		s.check(s.times[block-1])
	}
	if s.gaps == nil {
		n := copy(s.times[:], s.traceTimes)
		s.traceTimes = s.traceTimes[n:]
		s.stopAt(n)
	} else {
		s.drawTimes()
	}
	if s.batches != nil {
		for i := range s.batches {
			u := s.gapRand.Float64()
			s.batches[i] = s.m.BatchJobs[sort.Search(len(s.m.BatchJobs)-1, func(j int) bool { return u < s.m.BatchUpTo[j] })]
			s.ledger.jobs += s.batches[i]
		}
	}
	if s.err != nil {
		s.stopAt(0)
	} else if s.times[block-1] >= s.until {
		s.stopAt(sort.SearchFloat64s(s.times[:], s.until))
	}
}

func (s *source) drawTimes() {
	if s.m.Arrivals.Gaps == nil {
		dist.Fill(s.times[:], s.gaps, s.gapRand)
	} else {
		draw("arrivals.gaps", s.times[:], s.gaps, s.gapRand)
	}
	// Summing before scaling keeps constant gaps on their exact multiples.
	sum, scale := s.elapsed, s.gapScale
	for i, gap := range &s.times {
		sum += gap
		s.times[i] = sum * scale
	}
	s.checkMoving(sum > s.elapsed)
	s.elapsed = sum
	s.ledger.arrivals += block
	s.ledger.elapsed = s.times
	if s.profile != nil {
		defer fault.Blame("arrivals.profile", s.m.Arrivals.Profile)
		before := 0.0
		for i, area := range &s.times {
			before = max(before, s.profile.Time(area))
			s.times[i] = before
		}
		s.fail(fault.Under("arrivals.profile", s.profile.Err()))
	}
}

// checkMoving ends a run whose arrivals all come at one instant, and so would never reach its end.
func (s *source) checkMoving(moved bool) {
	const most = 10_000_000
	s.stuck += block
	if moved {
		s.stuck = 0
	}
	if s.stuck > most {
		s.fail(fault.At("arrivals.gaps", "%d gaps in a row took no time", most))
	}
}

// check polls, and reports whether the run may go on.
func (s *source) check(now float64) bool {
	if s.err == nil {
		s.fail(s.poll(now))
	}
	return s.err == nil
}

// fail ends the arrivals with err, unless that is nil or there has been an error.
func (s *source) fail(err error) {
	if err != nil && s.err == nil {
		s.err = err
		s.stopAt(0)
	}
}

func (s *source) stopAt(first int) {
	for i := first; i < block; i++ {
		s.times[i] = math.Inf(1)
	}
}

// draws gives the values of a law, which it draws in blocks.
type draws struct {
	key    string
	law    dist.Distribution
	rand   *dist.Stream
	values [block]float64
	used   uint8
}

func (d *draws) next() float64 {
	if d.used == 0 {
		d.refill()
	}
	d.used++
	return d.values[d.used-1]
}

func (d *draws) refill() {
	if _, constant := d.law.(dist.Deterministic); !constant || d.values[0] == 0 {
		draw(d.key, d.values[:], d.law, d.rand)
	}
}

// unused returns the values that are drawn and not yet given out.
func (d *draws) unused() []float64 {
	if d.used == 0 {
		return nil
	}
	return d.values[d.used:]
}
