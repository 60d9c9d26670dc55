package table

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// template cuts a line into fields, by a text in the manner of NGINX's log_format.
type template struct {
	before string // the first field
	fields []field
	open   bool // more fields may follow
}

type field struct {
	name, after string
	// span returns the length of the field at the start of a text, or -1. Without one,
	// the field is the shortest text with which the rest of the line fits.
	span   func(string) int
	spaces bool // that text may have them
	list   bool // it may be empty, and so it takes only one of the blanks before it
}

var (
	variable      = regexp.MustCompile(`\$(?:(\w+)|\{(\w+)\})`)
	blanks        = regexp.MustCompile(`(?:\s|\\t)+`)
	directive     = regexp.MustCompile(`^(?:log_format\s+\S+\s+(?:escape=\w+\s+)?)?((?:'[^']*'\s*)+);?$`)
	logFormatPart = regexp.MustCompile(`'([^']*)'\s*`)
)

// known makes the template of a known layout. It is open if it ends in dots.
func known(text string) *template {
	text, open := strings.CutSuffix(text, " ...")
	literals := variable.Split(text, -1)
	t := &template{before: literals[0], open: open}
	for i, found := range variable.FindAllStringSubmatch(text, -1) {
		f := field{name: found[1] + found[2], after: literals[i+1]}
		f.span, f.list = spanOf(f.name), isList(f.name)
		switch {
		case f.name == "request" || f.name == "user_agent": // not all products escape these
			f.spaces = true
		case f.name == "remote_user" && strings.HasPrefix(f.after, " ["):
			f.span = userName
		case f.span == nil && strings.HasPrefix(f.after, `"`):
			f.span = inQuotes
		}
		t.fields = append(t.fields, f)
	}
	return t
}

// NginxLayout returns the layout that the text of a log_format gives.
func NginxLayout(logFormat string) (Layout, error) {
	text := strings.TrimSpace(logFormat)
	if len(text) > longestPattern {
		return Layout{}, fmt.Errorf("has %d characters, which is over the limit of %d", len(text), longestPattern)
	}
	if text == "" || text == "combined" {
		text = combined
	}
	if whole := directive.FindStringSubmatch(text); whole != nil { // pasted with its quotes
		text = logFormatPart.ReplaceAllString(whole[1], "$1")
	}
	t := known(strings.TrimSpace(blanks.ReplaceAllString(text, " ")) + " ...")
	if t.fields == nil {
		return Layout{}, errors.New("has no variable: it needs the text of the log_format in NGINX's configuration, not its name")
	}
	for i := 1; i < len(t.fields); i++ { // the first must not swallow a collector's prefix
		t.fields[i].spaces = true
	}
	return Layout{Name: "NGINX", line: t, Roles: nginxRoles()}, nil
}

// cutting is a template at work on one line after another.
type cutting struct {
	*template
	cells []string // of the fields
	tries int      // that are left for this line
	short bool     // the line ended before its last lists
}

func (t *template) cutting() *cutting {
	return &cutting{template: t, cells: make([]string, len(t.fields))}
}

// fits sets the cells from a line that has no blanks at its ends.
func (c *cutting) fits(line string) bool {
	const mostTries = 1000 // or a line of blanks could take years
	c.tries, c.short = mostTries, false
	rest, ok := c.skip(line, c.before, 0)
	return ok && c.fitsFrom(0, rest)
}

func (c *cutting) fitsFrom(i int, text string) bool {
	if i == len(c.fields) {
		return text == "" || c.open && isBlank(text[0])
	}
	f := &c.fields[i]
	if f.span != nil {
		n := f.span(text)
		return n >= 0 && c.endsAt(i, text, n)
	}
	var next byte // of the text after the field; 0 if another field follows at once
	switch {
	case f.after != "":
		next = f.after[0]
	case i == len(c.fields)-1:
		next = ' '
	}
	for n := 0; c.tries > 0; n++ {
		if next != 0 {
			n += f.distance(text[n:], next)
		}
		c.tries--
		if c.endsAt(i, text, n) {
			return true
		}
		if n == len(text) || !f.spaces && isBlank(text[n]) {
			break
		}
	}
	return false
}

// distance returns how far it is to where the field may end: at the byte next, or where it must.
func (f *field) distance(text string, next byte) int {
	if !f.spaces || next == ' ' {
		return run(text, func(c byte) bool { return c != next && !isBlank(c) })
	}
	if n := strings.IndexByte(text, next); n >= 0 {
		return n
	}
	return len(text)
}

// endsAt reports whether the line fits if field i is the first n bytes of text.
func (c *cutting) endsAt(i int, text string, n int) bool {
	c.cells[i] = text[:n]
	rest, ok := c.skip(text[n:], c.fields[i].after, i+1)
	return ok && c.fitsFrom(i+1, rest)
}

// skip passes over the literal before the next field. A space in it stands for any blanks.
func (c *cutting) skip(text, literal string, next int) (rest string, ok bool) {
	for i := range len(literal) {
		beforeList := i == len(literal)-1 && next < len(c.fields) && c.fields[next].list
		switch {
		case text == "":
			c.short = beforeList && literal[i] == ' '
			return "", c.short
		case literal[i] != ' ' && text[0] == literal[i], literal[i] == ' ' && beforeList && isBlank(text[0]):
			text = text[1:]
		case literal[i] == ' ' && isBlank(text[0]):
			text = text[run(text, isBlank):]
		default:
			return "", false
		}
	}
	return text, true
}
