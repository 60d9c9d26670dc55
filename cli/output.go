package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/table"
	"github.com/lbsim/lbsim/validate"
)

// mostWarnings keeps a large sweep from flooding the terminal.
const mostWarnings = 50

// report writes the result, its warnings and the time taken, and sets the exit status.
func (a *app) report(res *result.Result, began time.Time) error {
	if err := a.write(res); err != nil {
		return err
	}
	warnings := a.said(res, result.Warning)
	for i, warning := range warnings {
		if i == mostWarnings {
			a.say("warning: and %d more, which are in the JSON output", len(warnings)-i)
			break
		}
		a.say("warning: %s", warning)
	}
	if a.flags.format != "table" || a.flags.output != "" && !a.savesFarm(res) { // a table on the screen has these
		for _, note := range a.said(res, result.Note) {
			a.note("note: %s", note)
		}
		if res.Verdict != "" {
			a.note("verdict: %s", res.Verdict)
		}
	}
	a.noteTime(res, time.Since(began).Seconds())
	switch res.Verdict {
	case result.Fail:
		a.status = exitFail
	case result.Inconclusive:
		a.status = exitInconclusive
	default:
	}
	return nil
}

// said returns the texts of one level, each once. It names their cases as the output does.
func (a *app) said(res *result.Result, level result.Level) []string {
	if a.flags.format == "table" {
		return words.Said(res.AllNotices(), level, words.Cases)
	}
	return words.Said(res.AllNotices(), level, func(cases []result.Case) (names []string) {
		for _, c := range cases {
			names = append(names, c.String())
		}
		return names
	})
}

func (a *app) write(res *result.Result) error {
	write := func(w io.Writer) error {
		switch {
		case a.flags.format == "json":
			return res.WriteJSON(w)
		case a.flags.format == "csv":
			return table.WriteCSV(w, res)
		case a.flags.all:
			return table.WriteFull(w, res)
		}
		return table.Write(w, res)
	}
	if a.savesFarm(res) {
		return errors.Join(saveFarm(a.flags.output, res), write(a.stdout))
	}
	if a.flags.output == "" || safefile.Is(a.flags.output, os.Stdout) {
		return write(a.stdout)
	}
	return safefile.Write(a.flags.output, write)
}

func (a *app) noteTime(res *result.Result, seconds float64) {
	events := int64(0)
	for _, effort := range res.Effort {
		events += effort.Events
	}
	// With a journal, the events may be those of an earlier run. A tuning lists only its last runs.
	if events > 0 && a.flags.journal == "" && res.Tuning == nil {
		a.note("%.3g events in %.3g s", float64(events), seconds)
	} else {
		a.note("done in %.3g s", seconds)
	}
}

// curvePoints is how many times the theory is solved at for a plot.
const curvePoints = 200

// draw writes the plot and the report, if they were asked for.
func (a *app) draw(ctx context.Context, res *result.Result, from source, q question) error {
	if a.flags.plot == "" && a.flags.report == "" {
		return nil
	}
	c, err := from.file.Case(0)
	if err != nil {
		return err
	}
	shown := *res
	if c.Settings == nil && q.theory != nil {
		shown.Rows, err = withSmoothCurves(ctx, res.Rows, q.theory(c.System))
		if err != nil {
			return err
		}
	}
	figure, err := a.flags.picture.Figure(&shown)
	if err != nil {
		return err
	}
	var noPlot, noReport error
	if a.flags.plot != "" {
		noPlot = figure.Save(a.flags.plot)
	}
	if a.flags.report != "" {
		noReport = a.saveReport(res, figure, from)
	}
	return errors.Join(noPlot, noReport)
}

// withSmoothCurves solves a transient that has few snapshots again at many, and puts
// that in the place of the rows' own theory. If it cannot be solved, they stay as they are.
func withSmoothCurves(ctx context.Context, rows result.Rows, sys sim.System) (result.Rows, error) {
	if sys.Transient == nil || len(sys.Transient.At) >= curvePoints {
		return rows, nil
	}
	dense := *sys.Transient
	dense.At = nil
	for i := range curvePoints + 1 {
		dense.At = append(dense.At, dense.Until*(float64(i)/curvePoints))
	}
	sys.Transient = &dense
	curves, err := validate.Predict(ctx, sys, validate.Options{})
	if err != nil {
		return rows, ctx.Err()
	}
	simulated := rows.Where(func(r result.Row) bool { return r.Method == result.Simulation })
	smooth := slices.Concat(simulated, curves.Rows)
	smooth.Sort()
	return smooth, nil
}
