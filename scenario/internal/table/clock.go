package table

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/itchyny/timefmt-go"
)

// Clock reads a column of times, as nanoseconds from about the first row's.
//
// Whole nanoseconds are exact in a float64 for 104 days, which a float64 count of
// seconds since 1970 is not. So every spelling and order of a log gives the same bits.
type Clock struct {
	scanner *Scanner
	column  int
	digits  int // a number's unit is 10^digits nanoseconds
	stated  bool
	kind    timeKind // of the first row
	origin  int64
	layout  int // that fitted last
	layouts []string
	format  string   // as for strftime, if the user gave one
	told    timeKind // by the format
	order   dateOrder
	minute  minute
	rows    int // read so far
}

// Units returns the units that a column of numbers can have.
func Units() []string { return []string{"ns", "us", "ms", "s"} }

// Clock returns a reader of a selected column. An empty unit means seconds, and an empty format any usual one.
func (s *Scanner) Clock(column int, unit, format string) *Clock {
	c := &Clock{scanner: s, column: column, digits: 9, stated: unit != "", format: format, told: kindOfFormat(format)}
	for i, name := range Units() {
		if name == unit {
			c.digits = 3 * i
		}
	}
	for _, date := range []string{
		"2006-01-02 ", "2006-01-02T", "2006/1/2 ", "2.1.2006 ", "2/Jan/2006:", "2 Jan 2006 ", "2-Jan-2006 ", "Mon, 2 Jan 2006 ", "Jan 2, 2006 ", "January 2, 2006 ", "2 January 2006 ",
	} {
		for _, clock := range []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM"} {
			for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " MST", " Z0700 MST"} {
				c.layouts = append(c.layouts, date+clock+zone)
			}
		}
	}
	c.layouts = append(c.layouts, "20060102T150405", "20060102T150405Z0700", time.DateOnly, time.Stamp, time.TimeOnly, "3:04:05 PM")
	s.clock = c
	return c
}

// Read returns the current row's time.
func (c *Clock) Read() (float64, error) {
	cell := c.scanner.cells[c.column]
	if c.format != "" {
		at, err := c.parseByFormat(cell)
		if err != nil {
			return 0, err
		}
		return c.since(c.told, at.Unix(), 9, float64(at.Nanosecond()))
	}
	if seconds, nanoseconds, ok := c.minute.read(cell); ok {
		return c.since(c.minute.kind, seconds, 9, float64(nanoseconds))
	}
	if text, ok := c.scanner.decimal(cell); ok {
		whole, nanoseconds, ok := c.split(text)
		switch {
		case !ok:
			return 0, c.scanner.Errorf(c.column, "%.60q is not a time", cell)
		case !c.stated && whole >= 1e11:
			return 0, c.scanner.Errorf(c.column, "%s is too large for seconds since 1970: say which unit it has with time_unit (s, ms, us or ns)", cell)
		}
		return c.since(counted, whole, c.digits, nanoseconds)
	}
	at, kind, err := c.parse(cell)
	if err != nil {
		return 0, err
	}
	if c.stated && c.digits != 9 {
		return 0, c.scanner.Errorf(c.column, "%q is a date and time, but time_unit is for numbers", cell)
	}
	c.minute = minuteOf(cell, c.layouts[c.layout], at, kind)
	return c.since(kind, at.Unix(), 9, float64(at.Nanosecond()))
}

func (c *Clock) since(kind timeKind, whole int64, digits int, nanoseconds float64) (float64, error) {
	if c.kind == (timeKind{}) {
		c.kind, c.origin = kind, whole
	}
	if kind != c.kind {
		return 0, c.scanner.Errorf(c.column, "%q is %s, but the first row has %s, so their order is not known", c.scanner.cells[c.column], kind, c.kind)
	}
	c.rows++
	return float64(whole-c.origin)*math.Pow10(digits) + nanoseconds, nil
}

// clockView is all that the reading of a time takes from the rows above it.
type clockView struct {
	kind                          timeKind
	origin                        int64
	dayFirst, monthFirst, doubted sighting
}

func (c *Clock) view() clockView {
	return clockView{c.kind, c.origin, c.order.dayFirst, c.order.monthFirst, c.order.doubted}
}

// assume makes a fork's clock ready for a piece of the file.
func (c *Clock) assume(v clockView) {
	c.kind, c.origin, c.rows, c.minute = v.kind, v.origin, 0, minute{}
	c.order = dateOrder{dayFirst: v.dayFirst, monthFirst: v.monthFirst, doubted: v.doubted}
}

// join counts the times that a fork's clock has read as the next ones.
func (c *Clock) join(fork *Clock) {
	c.order.shiftFrom(c.rows, 0)
	for _, s := range fork.order.shifts {
		c.order.shiftFrom(c.rows+s.from, s.by)
	}
	c.rows, c.minute = c.rows+fork.rows, minute{}
}

// Unitless reports whether the times were numbers with no stated unit, and no seconds since 1970.
func (c *Clock) Unitless() bool { return c.kind == counted && !c.stated && c.origin < 1e9 }

// OnWall reports whether the times were those of a clock: dates, times of day, or a count since 1970.
func (c *Clock) OnWall() bool {
	seconds, _ := c.Origin()
	return c.kind != counted || seconds >= 1e9
}

// Origin returns the time from which Read counts: since 1970, or since the 0 of plain numbers.
func (c *Clock) Origin() (seconds, nanoseconds int64) {
	if c.kind != counted {
		return c.origin, 0
	}
	perSecond := int64(math.Pow10(9 - c.digits))
	return c.origin / perSecond, c.origin % perSecond * int64(math.Pow10(c.digits))
}

// Settle corrects all the times that Read gave, in the order of the file, for what
// no row shows alone: the order of day and month, midnight, New Year and summer time.
func (c *Clock) Settle(times []float64) error {
	if err := c.settleOrder(times); err != nil {
		return err
	}
	if err := c.unwind(times); err != nil {
		return err
	}
	return c.undoSummerTime(times)
}

// split returns a decimal's whole units, and the rest in nanoseconds.
func (c *Clock) split(text string) (whole int64, nanoseconds float64, ok bool) {
	if strings.Contains(text, "e") || strings.Contains(text, "E") {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return 0, 0, false
		}
		text = strconv.FormatFloat(x, 'f', -1, 64)
	}
	before, after, _ := strings.Cut(text, ".")
	var err error
	if digits := strings.TrimLeft(before, "+-"); digits != "" || after == "" {
		if whole, err = strconv.ParseInt(before, 10, 63); err != nil {
			return 0, 0, false
		}
	}
	if after != "" {
		nanoseconds, err = c.fraction(after)
		if text[0] == '-' {
			nanoseconds = -nanoseconds
		}
	}
	return whole, nanoseconds, err == nil
}

// fraction returns the digits after a decimal point as nanoseconds.
func (c *Clock) fraction(digits string) (float64, error) {
	if len(digits) > c.digits {
		return strconv.ParseFloat("."+digits+"e"+strconv.Itoa(c.digits), 64)
	}
	n, err := strconv.ParseUint(digits, 10, 64) // as exact, and much quicker
	return float64(n) * math.Pow10(c.digits-len(digits)), err
}

func (c *Clock) parseByFormat(cell string) (time.Time, error) {
	text, format := cell, c.format
	if c.told.reach != dated { // the library's own year has no 29 February
		text, format = "0000 "+text, "%Y "+format
	}
	at, err := timefmt.ParseInLocation(text, format, time.UTC)
	if err != nil || overflowed(at, text, format) {
		return at, c.scanner.Errorf(c.column, "%.60q does not fit the time_format %q", cell, c.format)
	}
	if c.told.zoned && hasDirective(format, "Z+") && !hasDirective(format, "zs") {
		return c.inNamedZone(cell, at)
	}
	return at, nil
}

func (c *Clock) parse(cell string) (time.Time, timeKind, error) {
	text, err := c.yearFirst(cell, strings.ToUpper(strings.Trim(cell, "[]"))) // RFC 3339 allows t and z
	if err != nil {
		return time.Time{}, timeKind{}, err
	}
	for range c.layouts {
		layout := c.layouts[c.layout]
		if at, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			if strings.HasSuffix(layout, "MST") && !strings.Contains(layout, "Z07") {
				at, err = c.inNamedZone(cell, at)
			}
			return at, kindOfLayout(layout), err
		}
		c.layout = (c.layout + 1) % len(c.layouts)
	}
	if cell == "" {
		return time.Time{}, timeKind{}, c.scanner.Errorf(c.column, "there is no value")
	}
	return time.Time{}, timeKind{}, c.scanner.Errorf(c.column, "%.60q is not a number, nor a date and time such as 2024-03-04 17:05:09.25+01:00: give its time_format", cell)
}
