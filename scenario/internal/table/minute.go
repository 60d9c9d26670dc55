package table

import (
	"strings"
	"time"
)

// minute is the last date and time that was parsed, with its seconds cut out. Most
// rows of a log differ from the one before only there, and need no more parsing.
type minute struct {
	before, after string // the text around the seconds; before is empty if there is none
	start         int64  // in seconds since 1970
	kind          timeKind
}

// minuteOf cuts up a cell that a layout has read as a time.
func minuteOf(cell, layout string, at time.Time, kind timeKind) minute {
	if !strings.Contains(layout, ":05") {
		return minute{}
	}
	// A zone has one colon at most, so the last two that are close hold the minutes.
	for i := len(cell) - 3; i >= 3; i-- {
		if cell[i] == ':' && cell[i-3] == ':' {
			_, _, after := cutSeconds(cell[i+1:])
			return minute{cell[:i+1], after, at.Unix() - int64(at.Second()), kind}
		}
	}
	return minute{}
}

// read returns the time of a cell, if that is in the minute and spelled the same.
func (m *minute) read(cell string) (seconds, nanoseconds int64, ok bool) {
	rest, found := strings.CutPrefix(cell, m.before)
	if !found || m.before == "" || len(rest) < 2 || !isDigit(rest[0]) || !isDigit(rest[1]) {
		return 0, 0, false
	}
	seconds, nanoseconds, rest = cutSeconds(rest)
	return m.start + seconds, nanoseconds, seconds < 60 && rest == m.after
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// cutSeconds reads the two digits that begin a text, and any fraction, as [time.Parse] does.
func cutSeconds(text string) (seconds, nanoseconds int64, rest string) {
	seconds, rest = int64(text[0]-'0')*10+int64(text[1]-'0'), text[2:]
	if len(rest) < 2 || rest[0] != '.' && rest[0] != ',' || !isDigit(rest[1]) {
		return seconds, 0, rest
	}
	rest = rest[1:]
	for worth := int64(1e8); rest != "" && isDigit(rest[0]); worth /= 10 {
		nanoseconds += int64(rest[0]-'0') * worth
		rest = rest[1:]
	}
	return seconds, nanoseconds, rest
}
