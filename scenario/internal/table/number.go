package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// marks gathers what a file's cells show of its decimal mark. A cell such as 1,234
// is read as a decimal, and the other cells must bear that out.
type marks struct {
	comma, point               sighting // cells that can only have that decimal mark
	doubtedComma, doubtedPoint sighting // cells in which it could part thousands
}

type sighting struct {
	line int
	cell string
}

func (s *sighting) note(line int, cell string) {
	if s.line == 0 {
		*s = sighting{line, cell}
	}
}

// join adds what a later part of the file shows.
func (m *marks) join(later marks) {
	m.comma, m.doubtedComma = cmp.Or(m.comma, later.comma), cmp.Or(m.doubtedComma, later.doubtedComma)
	m.point, m.doubtedPoint = cmp.Or(m.point, later.point), cmp.Or(m.doubtedPoint, later.doubtedPoint)
}

func (m *marks) check(separator rune) error {
	doubted := sighting{}
	switch {
	case m.doubtedComma.line > 0 && (m.point.line > 0 || m.doubtedPoint.line > 0 || m.comma.line == 0 && separator != ';'):
		doubted = m.doubtedComma
	case m.doubtedPoint.line > 0 && (m.comma.line > 0 || m.point.line == 0 && separator == ';'):
		doubted = m.doubtedPoint
	default:
		return nil
	}
	return fmt.Errorf("line %d: %q is ambiguous, since its mark could be a decimal one or part thousands: write numbers with no thousands marks", doubted.line, doubted.cell)
}

var (
	commaGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((,\d{3})+\.\d*|(,\d{3}){2,})$`)
	pointGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})$`)
	spaceGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([ '\x{a0}\x{202f}\x{2019}]\d{3})+([.,]\d*)?$`)
)

// decimal returns a cell as a plain decimal with a point, if it is a number.
func (s *Scanner) decimal(cell string) (string, bool) {
	marks, at, odd := 0, 0, false
	for i := range len(cell) {
		switch c := cell[i]; {
		case c == '.' || c == ',':
			marks, at = marks+1, i
		case c >= '0' && c <= '9' || c == 'e' || c == 'E':
		case (c == '-' || c == '+') && (i == 0 || cell[i-1]|0x20 == 'e'):
		case c == '-' || c == ':' || c == '/':
			return "", false
		default:
			odd = true
		}
	}
	drop := func(set string) string {
		return strings.Map(func(r rune) rune {
			if strings.ContainsRune(set, r) {
				return -1
			}
			return r
		}, cell)
	}
	switch {
	case odd && spaceGroups.MatchString(cell):
		return strings.Replace(drop(" '\u00a0\u202f\u2019"), ",", ".", 1), true
	case odd:
		return "", false
	case marks == 0:
		return cell, cell != ""
	case marks == 1:
		s.noteMark(cell, at)
		if cell[at] == '.' {
			return cell, true
		}
		return strings.Replace(cell, ",", ".", 1), true
	case commaGroups.MatchString(cell):
		s.marks.point.note(s.Line, cell)
		return drop(","), true
	case pointGroups.MatchString(cell):
		s.marks.comma.note(s.Line, cell)
		return strings.Replace(drop("."), ",", ".", 1), true
	}
	return "", false
}

func (s *Scanner) noteMark(cell string, at int) {
	whole := cell[run(cell, func(c byte) bool { return c == '+' || c == '-' }):at]
	doubted := len(cell) == at+4 && len(whole) >= 1 && len(whole) <= 3 && whole[0] != '0' && run(whole, isDigit)+run(cell[at+1:], isDigit) == len(whole)+3
	switch comma := cell[at] == ','; {
	case comma && doubted:
		s.marks.doubtedComma.note(s.Line, cell)
	case comma:
		s.marks.comma.note(s.Line, cell)
	case doubted:
		s.marks.doubtedPoint.note(s.Line, cell)
	default:
		s.marks.point.note(s.Line, cell)
	}
}

// Number returns a cell of the current row as a finite number.
func (s *Scanner) Number(column int) (float64, error) {
	cell := s.cells[column]
	if text, ok := s.decimal(cell); ok {
		if x, err := strconv.ParseFloat(text, 64); err == nil && !math.IsInf(x, 0) {
			s.count(column, x)
			return x, nil
		}
	}
	if cell == "" {
		return 0, s.Errorf(column, "there is no value")
	}
	return 0, s.Errorf(column, "%.60q is not a number", cell)
}

// count adds a number to its column's tally. A fork only keeps it, since a sum's rounding depends on its order.
func (s *Scanner) count(column int, x float64) {
	if s.isFork {
		s.numbers[column] = append(s.numbers[column], x)
		return
	}
	s.tallies[column].add(x)
}
