package scenario

import (
	"github.com/lbsim/lbsim/internal/limit"
)

// pieceReader gathers the jobs of one piece of a trace, ahead of its turn. It is a [table.Gatherer].
type pieceReader struct {
	*jobReader
	whole *jobReader
}

func (p pieceReader) Row() error { return p.read() }

func (p pieceReader) Reset() {
	for _, f := range p.filters {
		f.omitted.Count, f.omitted.First = 0, 0
	}
	for _, c := range p.figures {
		c.reset()
	}
	for _, l := range p.labels {
		l.reset()
		clear(l.numbers)
	}
}

func (p pieceReader) Join() bool {
	if p.whole.figures[0].length+p.figures[0].length > limit.Rows {
		return false
	}
	for i, l := range p.labels {
		if !p.whole.labels[i].hasRoomFor(l) {
			return false
		}
	}
	for i, f := range p.filters {
		p.whole.filters[i].omitted.Join(f.omitted)
	}
	for i, c := range p.figures {
		p.whole.figures[i].extend(&c.column)
	}
	for i, l := range p.labels {
		p.whole.labels[i].join(l)
	}
	return true
}

func (l *labelColumn) hasRoomFor(piece *labelColumn) bool {
	room := l.most - len(l.numbers)
	if len(piece.numbers) <= room {
		return true
	}
	for text := range piece.numbers {
		if _, known := l.numbers[text]; !known {
			room--
		}
	}
	return room >= 0
}

// join adds the labels of the next piece, which has numbered them in its own way.
func (l *labelColumn) join(piece *labelColumn) {
	texts, numbers := make([]string, len(piece.numbers)), make([]int32, len(piece.numbers))
	for text, own := range piece.numbers {
		texts[own] = text
	}
	for i, text := range texts {
		number, known := l.numbers[text]
		if !known {
			number = l.number(text)
		}
		numbers[i] = number
	}
	for _, block := range piece.blocks {
		for i, own := range block {
			block[i] = numbers[own]
		}
	}
	l.extend(&piece.column)
}
