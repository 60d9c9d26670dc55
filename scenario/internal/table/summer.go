package table

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/lbsim/lbsim/result"
)

// night holds the rows round the small hours of a day on which clocks may change.
type night struct {
	midnight float64
	rows     []int     // in the order in which they were written
	times    []float64 // of those rows, since midnight
}

// change is an hour of a night that the clocks skipped, or went through twice.
type change struct {
	start    float64 // since midnight
	by       float64 // what the times after it need
	repeated []int   // the rows of the second time through
	unclear  bool    // the order of the rows does not tell which those are
}

// undoSummerTime takes the changes of the clocks out of stamps with no zone, where the log is dense enough to show them.
func (c *Clock) undoSummerTime(times []float64) error {
	if c.kind.zoned || !slices.Contains([]reach{dated, yearless, dateless}, c.kind.reach) {
		return nil
	}
	nights := c.nights(times)
	for _, date := range slices.Backward(slices.Sorted(maps.Keys(nights))) { // a change moves only the nights after it
		n := nights[date]
		found, ok := n.change()
		if !ok {
			continue
		}
		what := "skip"
		if found.by > 0 {
			what = "repeat"
		}
		start := time.Unix(date*86400, 0).UTC().Add(time.Duration(found.start))
		if found.unclear || c.kind.reach != dated {
			return c.columnError("the times have no zone, and seem to %s the hour from %s, as at a change to or from summer time: write them with their date and offset, or keep one side of that hour with where",
				what, start.Format("15:04"))
		}
		for i, t := range times {
			if t >= n.midnight+found.start+hour {
				times[i] += found.by
			}
		}
		for _, i := range found.repeated {
			times[i] += found.by
		}
		c.scanner.Warnings = append(c.scanner.Warnings, result.FileRead.Note(
			"the times have no zone and %s the hour from %s, which is read as a change to or from summer time", what, start.Format("15:04 on 2 January 2006")))
	}
	return nil
}

// nights returns the nights on which clocks may change, by their days since 1970.
func (c *Clock) nights(times []float64) map[int64]*night {
	nights := map[int64]*night{}
	for i, t := range oldestFirst(times) {
		seconds := float64(c.origin) + t/1e9
		date := math.Floor(seconds/86400 + 2.0/24)
		if seconds-date*86400 >= 5*3600 || !c.mayChangeOn(time.Unix(int64(date)*86400, 0).UTC()) {
			continue
		}
		n := nights[int64(date)]
		if n == nil {
			n = &night{midnight: (date*86400 - float64(c.origin)) * 1e9}
			nights[int64(date)] = n
		}
		n.rows, n.times = append(n.rows, i), append(n.times, t-n.midnight)
	}
	return nights
}

// mayChangeOn reports whether a day could be a Sunday in spring or autumn, north or south.
func (c *Clock) mayChangeOn(date time.Time) bool {
	if c.kind.reach == dated && date.Weekday() != time.Sunday {
		return false
	}
	return c.kind.reach == dateless || slices.Contains([]time.Month{time.March, time.April, time.September, time.October, time.November}, date.Month())
}

func (n *night) change() (change, bool) {
	sorted := slices.Sorted(slices.Values(n.times))
	for start := -hour; start <= 3*hour; start += hour {
		if skips(sorted, start) {
			return change{start: start, by: -hour}, true
		}
		if jumps := n.jumpsBack(start); jumps != nil {
			return change{start: start, by: hour, repeated: n.secondTime(start, jumps[0]), unclear: len(jumps) > 1}, true
		}
	}
	for start := -hour; start <= 3*hour; start += hour {
		if doubles(sorted, start) {
			return change{start: start, by: hour, unclear: true}, true
		}
	}
	return change{}, false
}

// skips reports whether an hour is empty, in a log that would have no long pause nearby without it.
func skips(sorted []float64, start float64) bool {
	const nearby, pause = 20, hour / 4
	after, _ := slices.BinarySearch(sorted, start)
	if len(sorted) < 3 || after == 0 || after == len(sorted) || sorted[after] < start+hour {
		return false
	}
	for i := max(1, after-nearby); i < min(len(sorted), after+nearby); i++ {
		gap := sorted[i] - sorted[i-1]
		if i == after {
			gap -= hour
		}
		if gap >= pause {
			return false
		}
	}
	return true
}

// doubles reports whether an hour has about twice the rows of those beside it, which is all that a sorted file shows of a repeat.
func doubles(sorted []float64, start float64) bool {
	count := func(start float64) float64 {
		from, _ := slices.BinarySearch(sorted, start)
		to, _ := slices.BinarySearch(sorted, start+hour)
		return float64(to - from)
	}
	before, within, after := count(start-hour), count(start), count(start+hour)
	usual := (before + after) / 2
	return min(before, after) > 0.7*max(before, after) && within > 1.6*usual && within < 2.5*usual && within-usual > 5*math.Sqrt(usual)
}

// jumpsBack returns the places at which the times go back most of the way through an hour, and stay there.
// One row that does so is only a long request, and a few that then come from the hour's end are late ones.
func (n *night) jumpsBack(start float64) (places []int) {
	const few, many = 5, 100
	middle := func(times []float64) float64 { return slices.Sorted(slices.Values(times))[len(times)/2] }
	for i := 1; i < len(n.times); i++ {
		from, to := n.times[i-1], n.times[i]
		if to < start || from >= start+hour || from-to < hour/2 {
			continue
		}
		if places != nil {
			last := places[len(places)-1]
			if middle(n.times[max(last, i-many):i]) < start+hour/2 || i-last < few {
				continue
			}
		}
		if middle(n.times[i:min(len(n.times), i+few)]) < from-hour/4 {
			places = append(places, i)
		}
	}
	return places
}

// secondTime returns the rows of an hour that were written after the clocks went back, less the late ones from before.
func (n *night) secondTime(start float64, jump int) (rows []int) {
	latest := n.times[jump]
	for i := jump; i < len(n.times); i++ {
		if t := n.times[i]; t >= start && t < start+hour && t < latest+hour/2 {
			rows, latest = append(rows, n.rows[i]), max(latest, t)
		}
	}
	return rows
}
