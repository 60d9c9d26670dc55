package scenario

import (
	"strings"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/scenario/internal/table"
)

// omission is a reason to leave a line out.
type omission int

const (
	message omission = iota
	unmatched
	unserved
	upgraded
	unwanted
	omissions // their number
)

func (o omission) String() string {
	return [...]string{
		"line(s) of no request", "line(s) of requests that do not match", "request(s) that reached no server",
		"upgraded connection(s), with status 101", "row(s) for which where does not hold",
	}[o]
}

// jobColumns has the jobs of a piece of a file, of a file, or of several. What a trace lacks stays empty.
type jobColumns struct {
	times, sizes, latencies, works, helds column[float64]
	unwanted, failed                      column[bool]
	servers, pools, keys, classes         labelColumn
	omitted                               [omissions]table.Omitted
	afterHeaders                          int64 // in microseconds, so that the sum is the same in any pieces
}

func (c *jobColumns) figures() [5]*column[float64] {
	return [...]*column[float64]{&c.times, &c.sizes, &c.latencies, &c.works, &c.helds}
}

func (c *jobColumns) labels() [4]*labelColumn {
	return [...]*labelColumn{&c.servers, &c.pools, &c.keys, &c.classes}
}

// Reset forgets the jobs.
func (c *jobColumns) Reset() {
	for _, f := range c.figures() {
		f.reset()
	}
	for _, l := range c.labels() {
		l.reset()
		clear(l.numbers)
	}
	c.unwanted.reset()
	c.failed.reset()
	c.omitted, c.afterHeaders = [omissions]table.Omitted{}, 0
}

// join adds later jobs, unless that would pass a limit.
func (c *jobColumns) join(later *jobColumns) bool {
	if c.times.length+later.times.length > limit.Rows {
		return false
	}
	for i, l := range c.labels() {
		if !l.hasRoomFor(later.labels()[i]) {
			return false
		}
	}
	for i, f := range c.figures() {
		f.extend(later.figures()[i])
	}
	for i, l := range c.labels() {
		l.join(later.labels()[i])
	}
	for i := range c.omitted {
		c.omitted[i].Join(later.omitted[i])
	}
	c.unwanted.extend(&later.unwanted)
	c.failed.extend(&later.failed)
	c.afterHeaders += later.afterHeaders
	return true
}

// pieceReader gathers the jobs of one piece of a file, ahead of its turn. It is a [table.Gatherer].
type pieceReader struct {
	*jobReader
	whole *jobReader
}

func (p pieceReader) Row() error { return p.read() }

func (p pieceReader) Join() bool { return p.whole.join(&p.jobColumns) }

// labelColumn has a text for each job. The texts are numbered as they come.
type labelColumn struct {
	column[int32]
	key, name      string // in the scenario, and in the file
	selected, most int
	numbers        map[string]int32
}

func newLabels(key, name string, selected, most int) labelColumn {
	return labelColumn{key: key, name: name, selected: selected, most: most, numbers: map[string]int32{}}
}

// put adds a job's text, unless it is one too many.
func (l *labelColumn) put(text string) bool {
	number, known := l.numbers[text]
	if !known {
		if len(l.numbers) == l.most {
			return false
		}
		number = l.number(strings.Clone(text)) // or it would hold its whole line
	}
	l.addIf(true, number)
	return true
}

// number gives a new text the next number.
func (l *labelColumn) number(text string) int32 {
	number := int32(len(l.numbers))
	l.numbers[text] = number
	return number
}

// texts returns the text of each number.
func (l *labelColumn) texts() []string {
	texts := make([]string, len(l.numbers))
	for text, number := range l.numbers {
		texts[number] = text
	}
	return texts
}

func (l *labelColumn) hasRoomFor(later *labelColumn) bool {
	room := l.most - len(l.numbers)
	if len(later.numbers) <= room {
		return true
	}
	for text := range later.numbers {
		if _, known := l.numbers[text]; !known {
			room--
		}
	}
	return room >= 0
}

// join adds later labels, which were numbered in their own way.
func (l *labelColumn) join(later *labelColumn) {
	numbers := make([]int32, len(later.numbers))
	for i, text := range later.texts() {
		number, known := l.numbers[text]
		if !known {
			number = l.number(text)
		}
		numbers[i] = number
	}
	for _, block := range later.blocks {
		for i, own := range block {
			if own != noLabel {
				block[i] = numbers[own]
			}
		}
	}
	l.extend(&later.column)
}

// noLabel is the key and the class of a row that is kept only for its queueing.
const noLabel = -1
