// Package table reads columns of numbers and times from files as people have
// them: CSV with any usual separator, TSV, JSON Lines or lines that fit a
// pattern, plain or packed by gzip or zstd, in UTF-8 or UTF-16. What is ambiguous
// is an error, never a guess.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// window is how much of a file is searched for its header, and the longest line.
const window = 1 << 20

// mostZstdWindow bounds the decoder's memory. The zstd command has the same bound.
const mostZstdWindow = 128 << 20

// Text returns the UTF-8 text of a file, unzipped and without a byte-order mark.
func Text(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(r, window)
	head, _ := in.Peek(4) // a failure shows again on reading
	var unzipped io.Reader
	var err error
	switch {
	case bytes.HasPrefix(head, []byte{0x1f, 0x8b}):
		unzipped, err = gzip.NewReader(in)
	case string(head) == "\x28\xb5\x2f\xfd", string(head) == "\x50\x2a\x4d\x18": // the second is pzstd's
		// A lone decoder works on the caller's goroutine, and so needs no closing.
		unzipped, err = zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(mostZstdWindow))
	}
	if err != nil {
		return nil, fmt.Errorf("unzipping: %w", err)
	}
	if unzipped != nil {
		in = bufio.NewReaderSize(unzipped, window)
		head, _ = in.Peek(4)
	}
	if string(head) == "PK\x03\x04" {
		return nil, errors.New("this is a zip archive or a workbook: unpack it, or save it as text, such as a spreadsheet's CSV")
	}
	in = bufio.NewReaderSize(transform.NewReader(in, unicode.BOMOverride(unmarked(head))), window)
	head, _ = in.Peek(window)
	if bytes.ContainsRune(head, '\r') && !bytes.ContainsRune(head, '\n') {
		in = bufio.NewReaderSize(returnsToNewlines{in}, window)
	}
	return in, nil
}

// unmarked returns the decoder of a file with no byte-order mark, from its first
// four bytes. In UTF-16, every other byte of plain letters is zero.
func unmarked(head []byte) transform.Transformer {
	switch {
	case len(head) == 4 && head[1] == 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case len(head) == 4 && head[0] == 0 && head[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.Nop
}

type returnsToNewlines struct{ io.Reader }

func (r returnsToNewlines) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, c := range p[:n] {
		if c == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}

// bounded fails once too much has been read since the last row, which keeps an
// unclosed quote from drawing the rest of the file into memory.
type bounded struct {
	io.Reader
	sinceRow int
}

var errLong = errors.New("a row is over the limit of 1 MB; is a quote left open?")

func (b *bounded) Read(p []byte) (int, error) {
	if b.sinceRow > window {
		return 0, errLong
	}
	n, err := b.Reader.Read(p)
	b.sinceRow += n
	return n, err
}
