package result

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
)

// tellingLoss is the share of lost jobs from which they could flatter a p99.
const tellingLoss = 0.001

func (t *table) writeFooter(all bool) {
	var lines []string
	if slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Method == Simulation && row.Low.Valid }) {
		lines = append(lines, "Intervals are 95%.")
	}
	if slices.ContainsFunc(t.Rows, func(row Row) bool { return row.Metric == Loss && row.Value >= tellingLoss && !row.Far }) {
		lines = append(lines, "Responses leave out the jobs that were lost.")
	}
	hidden := -len(t.shown)
	for i := range t.members {
		hidden += len(t.members[i].figures(func(Key) bool { return true }))
	}
	if hidden > 0 && !all && t.outline == nil {
		lines = append(lines, fmt.Sprintf("--all shows %s.", counted(hidden, "more figure")))
	}
	if lines != nil {
		lines = []string{strings.Join(lines, " ")}
	}
	if t.farShown {
		lines = append(lines, farMark+": theory gives the limit of a large farm, which may be a fifth or more from this farm's figure.")
	}
	if len(t.Effort) == 1 && len(t.members) == 1 {
		lines = append(lines, t.effortSentence(t.Effort[0]))
	}
	for i, text := range append(lines, t.notes(all)...) {
		if i == 0 {
			t.block("")
		}
		t.wrap("", text)
	}
}

// mostNotes keeps a sweep whose cases each have notes of their own readable.
const mostNotes = 12

// said returns the texts of one level, each once, after the names of its cases.
func said(notices Notices, level Level) []string {
	var cases []Case
	var texts []string
	for _, n := range notices {
		if n.Level == level {
			cases, texts = append(cases, n.Case), append(texts, n.Text)
		}
	}
	return words.Gather(words.Cases(cases), texts)
}

func (t *table) notes(all bool) []string {
	notices := t.AllNotices()
	if !all { // it is about a column that only the full table has
		notices = notices.Without(Paired)
	}
	lines := said(notices, Note)
	if len(lines) > mostNotes && !all && t.outline == nil {
		return append(lines[:mostNotes], fmt.Sprintf("--all shows %s.", counted(len(lines)-mostNotes, "more note")))
	}
	return lines
}

func (r *Result) effortSentence(e Effort) string {
	text := fmt.Sprintf("%s engine: %s of length %s", e.Engine, counted(e.Replications, "replication"), r.duration(e.Length))
	if e.Warmup.Valid {
		text += " after a warm-up of " + r.duration(e.Warmup.Value)
	}
	text += fmt.Sprintf(", %d jobs measured", e.Arrived)
	if len(e.Controls) > 0 {
		text += ", with control variates"
	}
	switch e.Stopped {
	case StopNoJobs:
		return text + "; stopped since no job finished"
	case StopUnsettled:
		return text + "; stopped since the figures had not settled"
	case StopHeavyTail:
		return text + "; stopped since rare huge values put the precision out of reach"
	case StopTooRare:
		return text + "; stopped since losses were too rare to find"
	default:
		return text + "; stopped by " + string(e.Stopped)
	}
}
