package table

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"slices"
)

// mostCores is about as many as one reader of the file can keep busy.
const mostCores = 16

// Split says how to read a file in pieces.
type Split struct {
	Size int // of a piece, in bytes
	// Blank is a fork of the scanner.
	Blank *Scanner
	// Gather selects from a fork just what was selected from the scanner, with its Clock.
	// It is called on several goroutines.
	Gather func(fork *Scanner) Gatherer
}

// EachInPieces is Each on all cores, for a scanner that has a Clock. Every row goes
// either to row or to a gatherer that joins, in the order of the file.
//
// Pieces are read ahead on the guess that they are plain. Where that proves wrong,
// the scanner reads them again itself. So it alone gives errors and warnings, and
// the cores change no result.
func (s *Scanner) EachInPieces(row func() error, split Split) error {
	rows := newSieve(s, row)
	q := &pieceQueue{Split: split, scanner: s, line: s.consumed}
	defer func() {
		for len(q.pieces) > 0 {
			q.drop()
		}
	}()
	q.cut() // the first piece shows the origin of the times, which the others need
	for {
		first := q.pieces[0]
		first.reading.Wait()
		if !rows.adopt(first) {
			err := q.readInTurn(rows)
			if errors.Is(err, io.EOF) {
				return rows.end()
			}
			if err != nil {
				return err
			}
		}
		q.drop()
		q.readAhead()
	}
}

// pieceQueue holds the pieces that are cut and not yet done with. As a reader, it gives their text.
type pieceQueue struct {
	Split
	scanner       *Scanner
	pieces, spare []*piece
	line          int  // line breaks before the next cut
	ended         bool // the last piece is cut
	given         int  // bytes that Read has taken from the first piece
}

// cut adds the next piece of the file to the queue.
func (q *pieceQueue) cut() *piece {
	p := new(piece)
	if last := len(q.spare) - 1; last >= 0 {
		p, q.spare = q.spare[last], q.spare[:last]
	}
	s := q.scanner
	text, err := s.in.Peek(q.Size)
	if err == nil {
		text = text[:rowsEnd(text, s.separator)]
	}
	p.text, p.end, p.plain = append(p.text[:0], text...), err, false
	p.above, p.lines = q.line, bytes.Count(text, []byte("\n"))
	_, _ = s.in.Discard(len(text)) // it is in the buffer
	q.pieces, q.line, q.ended = append(q.pieces, p), q.line+p.lines, err != nil
	return p
}

// rowsEnd returns where the last whole row of a text seems to end, or the text's length if none does.
func rowsEnd(text []byte, separator rune) int {
	quotes := 0
	if separator != 0 && separator != '\t' { // in CSV, a line break after an odd number is in a cell
		quotes = bytes.Count(text, []byte(`"`))
	}
	for end := len(text); end > 0; end-- {
		switch {
		case text[end-1] == '\n' && quotes%2 == 0:
			return end
		case text[end-1] == '"' && quotes > 0:
			quotes--
		}
	}
	return len(text)
}

// drop takes the first piece from the queue.
func (q *pieceQueue) drop() {
	first := q.pieces[0]
	first.reading.Wait()
	q.pieces, q.spare, q.given = slices.Delete(q.pieces, 0, 1), append(q.spare, first), 0
}

// readAhead fills the queue with pieces that are being read.
func (q *pieceQueue) readAhead() {
	for !q.ended && len(q.pieces) < 3*min(runtime.GOMAXPROCS(0), mostCores) {
		p := q.cut()
		if !p.endsLine() {
			continue
		}
		p.assumed = q.scanner.clock.view()
		p.reading.Go(func() {
			if p.scanner == nil {
				p.scanner = q.Blank.Fork()
				p.gatherer = q.Gather(p.scanner)
				if p.scanner.json != nil {
					p.awaited = p.scanner.json.awaited
				}
			}
			p.read()
		})
	}
}

// readInTurn has the scanner itself read from the first piece on, until a row ends where a piece does.
func (q *pieceQueue) readInTurn(rows *sieve) error {
	s := q.scanner
	next := s.rowsOf(s, q)
	for {
		if err := next(); err != nil {
			return err
		}
		if err := rows.take(); err != nil {
			return err
		}
		if p := q.pieces[0]; s.consumed == p.above+p.lines && p.endsLine() {
			return nil
		}
	}
}

func (q *pieceQueue) Read(into []byte) (int, error) {
	for q.given == len(q.pieces[0].text) {
		if end := q.pieces[0].end; end != nil {
			return 0, end
		}
		q.drop()
		if len(q.pieces) == 0 {
			q.cut()
		}
	}
	n := copy(into, q.pieces[0].text[q.given:])
	q.given += n
	return n, nil
}
