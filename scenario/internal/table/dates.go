package table

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/itchyny/timefmt-go"
)

var yearLast = regexp.MustCompile(`^(\d\d?)[/-](\d\d?)[/-](\d{4}|\d\d)\b,?(.*)$`)

// dateOrder decides, once for a file, whether the day or the month comes first in dates
// such as 03/04/2024. Until a date shows which, they are read day first.
type dateOrder struct {
	dayFirst, monthFirst, doubted sighting
	shifts                        []shift
}

// shift is what the rows from one on gain if the month turns out to come first.
type shift struct {
	from int
	by   time.Duration
}

func (o *dateOrder) shiftFrom(row int, by time.Duration) {
	last := time.Duration(0)
	if len(o.shifts) > 0 {
		last = o.shifts[len(o.shifts)-1].by
	}
	if by != last {
		o.shifts = append(o.shifts, shift{row, by})
	}
}

// yearFirst rewrites a date that ends in its year, and returns any other text as it is.
func (c *Clock) yearFirst(cell, text string) (string, error) {
	var parts []string
	if len(text) > 2 && (text[1] < '0' || text[2] < '0') {
		parts = yearLast.FindStringSubmatch(text)
	}
	o := &c.order
	if parts == nil {
		o.shiftFrom(c.rows, 0)
		return text, nil
	}
	if len(parts[3]) < 4 {
		return "", c.scanner.Errorf(c.column, "%.60q is ambiguous, since the day or the month could come first, or the year: give a time_format such as %q", cell, "%d/%m/%y %H:%M:%S")
	}
	day, _ := strconv.Atoi(parts[1])
	month, _ := strconv.Atoi(parts[2])
	year, _ := strconv.Atoi(parts[3])
	var gain time.Duration
	switch {
	case day > 12:
		o.dayFirst.note(c.scanner.Line, cell)
	case month > 12:
		o.monthFirst.note(c.scanner.Line, cell)
	case day != month && o.dayFirst.line == 0 && o.monthFirst.line == 0:
		o.doubted.note(c.scanner.Line, cell)
		gain = time.Date(year, time.Month(day), month, 0, 0, 0, 0, time.UTC).Sub(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC))
	}
	if o.dayFirst.line > 0 && o.monthFirst.line > 0 {
		return "", c.scanner.Errorf(c.column, "the day comes first in %.60q on line %d, but the month in %.60q on line %d: write all dates in one way",
			o.dayFirst.cell, o.dayFirst.line, o.monthFirst.cell, o.monthFirst.line)
	}
	o.shiftFrom(c.rows, gain)
	if o.monthFirst.line > 0 {
		day, month = month, day
	}
	return parts[3] + "/" + strconv.Itoa(month) + "/" + strconv.Itoa(day) + parts[4], nil
}

// settleOrder corrects all the times that Read gave, now that the order of day and month is known.
func (c *Clock) settleOrder(times []float64) error {
	o := &c.order
	if o.doubted.line == 0 || o.dayFirst.line > 0 {
		return nil
	}
	if o.monthFirst.line == 0 {
		return c.scanner.errorAt(o.doubted.line, c.column, "%.60q is ambiguous, since the day or the month could come first: give a time_format such as %q", o.doubted.cell, "%d/%m/%Y %H:%M:%S")
	}
	end := len(times)
	for i := len(o.shifts) - 1; i >= 0; i-- {
		for row := o.shifts[i].from; row < end; row++ {
			times[row] += float64(o.shifts[i].by)
		}
		end = o.shifts[i].from
	}
	return nil
}

// overflowed reports whether a cell's day is beyond its month, since the library takes 31 April for 1 May.
func overflowed(at time.Time, cell, format string) bool {
	significant := func(r rune) rune {
		if r < '1' || r > '9' {
			return -1
		}
		return r
	}
	return at.Day() <= 3 && strings.Map(significant, timefmt.Format(at, format)) != strings.Map(significant, cell)
}
