package main

import (
	"context"
	"slices"
	"time"

	"github.com/lbsim/lbsim/chart"
	"github.com/lbsim/lbsim/internal/safefile"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/validate"
)

// mostWarnings keeps a large sweep from flooding the terminal.
const mostWarnings = 50

// report writes the result, its warnings and the time taken, and sets the exit status.
func (a *app) report(res *result.Result, began time.Time) error {
	write := res.WriteTable
	switch a.flags.format {
	case "json":
		write = res.WriteJSON
	case "csv":
		write = res.WriteCSV
	}
	var err error
	if a.flags.output == "" {
		err = write(a.stdout)
	} else {
		err = safefile.Write(a.flags.output, write)
	}
	if err != nil {
		return err
	}
	for i, warning := range res.Warnings {
		if i == mostWarnings {
			a.say("warning: and %d more, which are in the JSON output", len(res.Warnings)-i)
			break
		}
		a.say("warning: %s", warning)
	}
	if a.flags.format != "table" || a.flags.output != "" { // a table on the screen has these
		for _, note := range res.Notes {
			a.note("note: %s", note)
		}
		if res.Verdict != "" {
			a.note("verdict: %s", res.Verdict)
		}
	}
	events := int64(0)
	for _, effort := range res.Effort {
		events += effort.Events
	}
	if seconds := time.Since(began).Seconds(); events > 0 && a.flags.journal == "" {
		a.note("%.3g events in %.3g s", float64(events), seconds)
	} else {
		a.note("done in %.3g s", seconds)
	}
	switch res.Verdict {
	case result.Fail:
		a.status = exitFail
	case result.Inconclusive:
		a.status = exitInconclusive
	default:
	}
	return nil
}

// curvePoints is how many times the theory is solved at for a plot.
const curvePoints = 200

// draw plots the result if that was asked for. Between a few snapshots it solves
// the theory again, so that its curves are smooth.
func (a *app) draw(ctx context.Context, res *result.Result, q question) error {
	if a.flags.plot == "" {
		return nil
	}
	shown := *res
	if c, bad := q.File.Case(0); bad == nil && c.Settings == nil && q.theory != nil && q.theory(c.System).Transient != nil {
		sys := q.theory(c.System)
		dense := *sys.Transient
		if len(dense.At) < curvePoints {
			dense.At, sys.Transient = nil, &dense
			for i := range curvePoints + 1 {
				dense.At = append(dense.At, dense.Until*(float64(i)/curvePoints))
			}
			if curves, err := validate.Predict(ctx, sys, validate.Options{}); err == nil {
				shown.Rows = slices.Concat(res.Rows.Where(func(r result.Row) bool { return r.Method == result.Simulation }), curves.Rows)
				shown.Rows.Sort()
			} else if ctx.Err() != nil {
				return err
			}
		}
	}
	return chart.Of(&shown).Save(a.flags.plot)
}
