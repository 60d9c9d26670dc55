package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// tellingLoss is the share of lost jobs from which they could flatter a p99.
const tellingLoss = 0.001

func (d *draft) writeFooter() {
	var lines []string
	if slices.ContainsFunc(d.Rows, func(row result.Row) bool { return row.Method == result.Simulation && row.Low.Valid }) {
		lines = append(lines, "Intervals are 95%.")
	}
	if slices.ContainsFunc(d.Rows, func(row result.Row) bool { return row.Metric == result.Loss && row.Value >= tellingLoss && !row.Far }) {
		lines = append(lines, "Responses leave out the jobs that were lost.")
	}
	hidden := -len(d.shown)
	for i := range d.members {
		hidden += len(d.members[i].figures(func(result.Key) bool { return true }))
	}
	if hidden > 0 && d.view == Brief {
		lines = append(lines, fmt.Sprintf("--all shows %s.", words.Counted(hidden, "more figure")))
	}
	if lines != nil {
		lines = []string{strings.Join(lines, " ")}
	}
	if d.farShown {
		lines = append(lines, farMark+": theory gives the limit of a large farm, which may be a fifth or more from this farm's figure.")
	}
	if len(d.Effort) == 1 && len(d.members) == 1 {
		lines = append(lines, d.effortSentence(d.Effort[0]))
	}
	d.block(append(lines, d.notes()...)...)
}

// mostNotes keeps a sweep whose cases each have notes of their own readable.
const mostNotes = 12

func (d *draft) notes() []string {
	notices := d.AllNotices()
	if d.view != Full { // it is about a column that only the full table has
		notices = notices.Without(result.Paired)
	}
	lines := words.Said(notices, result.Note, words.Cases)
	if len(lines) > mostNotes && d.view == Brief {
		return append(lines[:mostNotes], fmt.Sprintf("--all shows %s.", words.Counted(len(lines)-mostNotes, "more note")))
	}
	return lines
}

func (d *draft) effortSentence(e result.Effort) string {
	text := fmt.Sprintf("%s engine: %s of length %s", e.Engine, words.Counted(e.Replications, "replication"), d.duration(e.Length))
	if e.Warmup.Valid {
		text += " after a warm-up of " + d.duration(e.Warmup.Value)
	}
	text += fmt.Sprintf(", %d jobs measured", e.Arrived)
	if len(e.Controls) > 0 {
		text += ", with control variates"
	}
	switch e.Stopped {
	case result.StopNoJobs:
		return text + "; stopped since no job finished"
	case result.StopNoChance:
		return text + "; stopped since nothing is left to chance"
	case result.StopUnsettled:
		return text + "; stopped since the figures had not settled"
	case result.StopHeavyTail:
		return text + "; stopped since rare huge values put the precision out of reach"
	case result.StopTooRare:
		return text + "; stopped since losses were too rare to find"
	default:
		return text + "; stopped by " + string(e.Stopped)
	}
}
