package table

import (
	"strings"
	"time"
)

// timeKind is how much a stamp tells. Only stamps of one kind have a known order.
type timeKind struct {
	reach reach
	zoned bool
}

// reach is the greatest part of a time that a stamp has.
type reach string

const (
	number    reach = "a number"
	dated     reach = "a date and time"
	yearless  reach = "a date with no year"
	monthless reach = "a date with no month"
	dateless  reach = "a time of day"
	hourless  reach = "a time with no hour"
)

var counted = timeKind{reach: number}

func (k timeKind) String() string {
	switch {
	case k.reach != dated:
		return string(k.reach)
	case k.zoned:
		return string(k.reach) + " with a zone"
	}
	return string(k.reach) + " with no zone"
}

// kindOfLayout is for a layout of package time.
func kindOfLayout(layout string) timeKind {
	switch {
	case layout == time.Stamp:
		return timeKind{reach: yearless}
	case !strings.Contains(layout, "2006"):
		return timeKind{reach: dateless}
	}
	return timeKind{dated, strings.Contains(layout, "Z07") || strings.Contains(layout, "MST")}
}

// kindOfFormat is for a layout as for strftime.
func kindOfFormat(format string) timeKind {
	kind := timeKind{hourless, hasDirective(format, "zZs+")}
	for _, utc := range []string{"Z", "UTC", "GMT"} {
		kind.zoned = kind.zoned || strings.HasSuffix(format, utc)
	}
	switch {
	case hasDirective(format, "YyGgsc+vFDx"):
		kind.reach = dated
	case hasDirective(format, "mBbhjUW"):
		kind.reach = yearless
	case hasDirective(format, "de"):
		kind.reach = monthless
	case hasDirective(format, "HkIlrTXR"):
		kind.reach = dateless
	}
	return kind
}

// hasDirective reports whether a format has the directive of any of some letters.
func hasDirective(format, letters string) bool {
	for {
		_, rest, _ := strings.Cut(format, "%")
		if rest = strings.TrimLeft(rest, ":"); rest == "" {
			return false
		}
		if strings.Contains(letters, rest[:1]) {
			return true
		}
		format = rest[1:]
	}
}
