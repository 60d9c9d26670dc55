package agenda

import "math"

// Instant says which times differ only by rounding, and so are one instant. Three
// services of 0.1 end at 0.30000000000000004, and must still end before an arrival at 0.3.
//
// It is the factor by which the later of two such times may exceed the earlier.
type Instant float64

// NewInstant allows for the rounding of some thousand additions. In a run so long
// that this would be a noticeable part of a service, it allows less.
func NewInstant(service, horizon float64) Instant {
	return Instant(1 + min(0x1p-40, max(0x1p-50, 1e-5*service/horizon)))
}

// Latest returns the last time that is the same instant as t.
func (i Instant) Latest(t float64) float64 { return t * float64(i) }

// Earliest returns the first time that is the same instant as t.
func (i Instant) Earliest(t float64) float64 { return t / float64(i) }

// Limits returns the last end of service that is due by until, and the first
// arrival that is not.
func (i Instant) Limits(until float64) (lastEnd, firstLater float64) {
	return min(i.Latest(until), Never), i.Earliest(until)
}

// Never is a time after every event.
const Never = math.MaxFloat64
