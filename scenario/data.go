package scenario

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/lbsim/lbsim/dist"
	"github.com/lbsim/lbsim/fit"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// data is the columns read from a file that a scenario names.
type data struct {
	times, sizes []float64
	law          dist.Distribution
	rows         int
	digest       string // of the file's content
	notices      result.Notices

	// The rest is for traces.
	latencies, held        []float64
	works                  []float64 // the backends' own times, where the log tells them from the latencies
	servers, keys, classes []int32
	serverNames            []string
	unwanted               []bool // rows for which where does not hold, until the queueing is taken out
	failed                 []bool // requests that their server answered with an error, or not in time
	clockTimes             bool   // the stamps are dates or times of day, and no plain numbers
	layout                 string // its name, if the trace is an access log
	classNumbers           map[string]int32
	tick                   float64 // the step of the log's clock, where it matters
	tied                   int     // jobs that have the stamp of the one before
	outside                []float64
	spreadOut              bool        // each stamp was moved to a point of its tick
	inOrder                bool        // and the ends of one tick have the order of their lines
	farm                   *fit.Farm   // that wrote the log, if the queueing was taken out
	rivalSizes             [][]float64 // under its other readings
	unfitted               string      // why the log cannot show how its servers work
	users                  *sim.Users  // that the log shows
	refusal                error       // why the sizes cannot be trusted
	unitless               bool        // the times are numbers whose unit nothing shows
}

func (d *data) tell(n result.Notice) { d.notices = append(d.notices, n) }

// tellOfFile passes on a notice about the file that v names.
func (v value) tellOfFile(n result.Notice) {
	n.Text = v.path + ": " + v.fileNames() + ": " + n.Text
	v.tell(n)
}

// load reads the files that v names, once for all the cases that read them in the same way.
func load(v value, paths []string, read func(*source, *data) error) *data {
	f := v.file
	if v.err != nil {
		return new(data)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	how := string(v.node.JSON()) + v.paramsKey()
	if f.loaded[how] == nil {
		d, err := readFiles(paths, read)
		if err != nil {
			v.fail("%w", err)
			return new(data)
		}
		// A sweep over many readings of a long file must not hold them all.
		held := d.rows
		for _, other := range f.loaded {
			held += other.rows
		}
		if held > limit.Rows/2 {
			clear(f.loaded)
		}
		f.loaded[how] = d
	}
	v.digests = append(v.digests, f.loaded[how].digest)
	for _, n := range f.loaded[how].notices {
		v.tellOfFile(n)
	}
	return f.loaded[how]
}

func readFiles(paths []string, read func(*source, *data) error) (*data, error) {
	d, files := new(data), &source{paths: paths, content: sha256.New()}
	if err := read(files, d); err != nil {
		if unopened := (*fs.PathError)(nil); len(paths) > 1 || errors.As(err, &unopened) {
			return nil, err
		}
		return nil, fmt.Errorf("%s: %w", paths[0], err)
	}
	d.notices = append(files.warnings, d.notices...)
	for _, warning := range files.warnings {
		_, _ = io.WriteString(files.content, warning.Text) // rows that are left out make other data of the same bytes
	}
	d.digest = hex.EncodeToString(files.content.Sum(nil))
	return d, nil
}
