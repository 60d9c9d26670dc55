package table

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"sync"
)

// PieceSize is a good number of bytes for one core to read at a time.
const PieceSize = 1 << 18

// Gatherer collects the rows of one piece of a file at a time, from a scanner of its own.
type Gatherer interface {
	// Reset forgets the rows so far.
	Reset()
	// Row takes the scanner's current row.
	Row() error
	// Join hands over the rows, as the next of the file. If that would be an error,
	// it hands over none and returns false.
	Join() bool
}

// piece is a stretch of a file, with the means to read it ahead of its turn. It is used again and again.
type piece struct {
	text         []byte
	above, lines int   // line breaks before it, and in it
	end          error // what follows the last piece: io.EOF or a failure

	reading  sync.WaitGroup
	scanner  *Scanner
	gatherer Gatherer
	awaited  []string  // the keys of JSON that the head of the file lacks
	assumed  clockView // when the reading began
	anyRow   bool
	plain    bool // it was read to its end, and nothing in it depends on other pieces
}

// endsLine reports whether the next piece begins a line.
func (p *piece) endsLine() bool { return p.end == nil && bytes.HasSuffix(p.text, []byte("\n")) }

// Fork returns a scanner of the same file, with no text. It must come before any Select.
func (s *Scanner) Fork() *Scanner {
	fork := &Scanner{names: slices.Clone(s.names), separator: s.separator, rowsOf: s.rowsOf, isFork: true, derived: s.derived}
	fork.lines = unwrapper{newlines: s.lines.newlines, parts: map[string]string{}}
	if s.json != nil {
		fork.json = &jsonKeys{head: s.json.head}
	}
	return fork
}

// read gathers the piece's rows as if it began with one. It gives up at an error,
// or at a row that may be a summary.
func (p *piece) read() {
	s := p.scanner
	s.Line, s.consumed, s.cutShort = 0, p.above, false
	s.Warnings, s.Unmatched, s.marks = nil, Omitted{}, marks{}
	s.Messages = Omitted{}
	clear(s.lines.parts)
	for i := range s.numbers {
		s.numbers[i] = s.numbers[i][:0]
	}
	if s.json != nil {
		s.json.awaited = slices.Clone(p.awaited)
	}
	s.clock.assume(p.assumed)
	p.gatherer.Reset()
	p.anyRow = false
	next := s.rowsOf(s, bytes.NewReader(p.text))
	for {
		err := next()
		if err == io.EOF { //nolint:errorlint // readers return it bare
			break
		}
		s.cutCells()
		if err != nil || s.label.kind != noSummary || p.gatherer.Row() != nil {
			return
		}
		p.anyRow = true
	}
	p.plain = !s.cutShort && s.Warnings == nil && s.clock.view() == p.assumed
}

// adopt leaves the scanner as if it had read a piece itself, or else returns false and does nothing.
func (v *sieve) adopt(p *piece) bool {
	s, fork := v.scanner, p.scanner
	if !p.plain || len(v.held) > 0 || len(s.lines.parts) > 0 || s.clock.view() != p.assumed || !p.gatherer.Join() {
		return false
	}
	v.anyData, s.anyMatch = v.anyData || p.anyRow, s.anyMatch || p.anyRow
	s.Line, s.consumed = cmp.Or(fork.Line, s.Line), p.above+p.lines
	s.Unmatched.Join(fork.Unmatched)
	s.Messages.Join(fork.Messages)
	s.marks.join(fork.marks)
	s.clock.join(fork.clock)
	for i, numbers := range fork.numbers {
		for _, x := range numbers {
			s.tallies[i].add(x)
		}
	}
	if s.json != nil {
		seen := func(name string) bool { return !slices.Contains(fork.json.awaited, name) }
		s.json.awaited = slices.DeleteFunc(s.json.awaited, seen)
	}
	return true
}
