// Package answer does what the playground asks, with the code that the command uses.
package answer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/report"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
	"github.com/lbsim/lbsim/study"
)

// Request is a command, and the state of the page. The types of page/types.js mirror those here.
type Request struct {
	Command  string   `json:"command"`
	Scenario string   `json:"scenario"`
	Sets     []string `json:"sets"`
	Targets  []string `json:"targets"`
	Find     string   `json:"find"`
	Policies []string `json:"policies"` // of a race
}

// Reply is progress, or with Done the answer.
type Reply struct {
	Done     bool   `json:"done"`
	Progress string `json:"progress,omitempty"`
	Error    string `json:"error,omitempty"`
	Line     int    `json:"line,omitempty"` // of the scenario, that the error is about
	Result   string `json:"result,omitempty"`
	Report   string `json:"report,omitempty"`
	Farm     string `json:"farm,omitempty"` // that a fit found, as a scenario

	Examples []scenario.Example `json:"examples,omitempty"`
	Knobs    []Knob             `json:"knobs,omitempty"`
	Figures  []Figure           `json:"figures,omitempty"`
	Races    [][]sim.Job        `json:"races,omitempty"`
}

// memory is the budget of a run, which a phone's browser can still give.
const memory = 500e6

const fileName = "scenario.yaml"

var linePlace = regexp.MustCompile(`^` + regexp.QuoteMeta(fileName) + `, line (\d+)`)

// To answers a request that is given as JSON. Its last reply is Done.
func To(ctx context.Context, text string, post func(Reply)) {
	var r Request
	var reply Reply
	err := json.Unmarshal([]byte(text), &r)
	if err == nil {
		reply, err = r.answer(ctx, post)
	}
	if err != nil {
		reply.Error = err.Error()
		if place := linePlace.FindStringSubmatch(reply.Error); place != nil {
			reply.Line, _ = strconv.Atoi(place[1]) // it is digits
		}
	}
	reply.Done = true
	post(reply)
}

func (r Request) answer(ctx context.Context, post func(Reply)) (Reply, error) {
	switch r.Command {
	case "examples":
		return Reply{Examples: scenario.Examples()}, nil
	case "race":
		return r.race(ctx)
	}
	file, err := scenario.Read(strings.NewReader(r.Scenario), fileName, r.Sets...)
	if err != nil {
		return Reply{}, err
	}
	first, err := file.Case(0)
	if err != nil {
		return Reply{}, err
	}
	switch r.Command {
	case "check":
		return Reply{Knobs: knobsOf(first)}, nil
	case "theory":
		return theory(ctx, first)
	case "closer":
		return closer(ctx, first, post)
	}
	res, caseErr := r.study(ctx, study.FromFile(file), post)
	if res == nil {
		return Reply{}, caseErr
	}
	reply, err := written(res)
	return reply, errors.Join(err, caseErr)
}

func (r Request) study(ctx context.Context, sweep study.Sweep, post func(Reply)) (*result.Result, error) {
	opts := study.Options{
		Workers: 1, Memory: memory,
		Finished: func(done, cases int) { post(Reply{Progress: fmt.Sprintf("%d of %d cases are done", done, cases)}) },
		Progress: func(p sim.Progress) {
			if p.Pilot {
				post(Reply{Progress: "Choosing the warm-up"})
			} else {
				post(Reply{Progress: fmt.Sprintf("%.0f of %d replications are done", p.Done, p.Planned)})
			}
		},
	}
	switch r.Command {
	case "run":
		return study.Run(ctx, sweep, opts)
	case "solve":
		return study.Solve(ctx, sweep, opts)
	case "validate":
		return study.Validate(ctx, sweep, study.Validation{}, opts)
	case "plan":
		return study.Plan(ctx, sweep, study.Goal{Targets: r.Targets, Find: study.Unknown(r.Find)}, opts)
	case "fit":
		return study.Fit(ctx, sweep, opts)
	}
	return nil, fmt.Errorf("there is no command %q", r.Command)
}

func written(res *result.Result) (Reply, error) {
	var text, page strings.Builder
	err := errors.Join(res.WriteJSON(&text), report.Write(&page, res, report.Options{}))
	reply := Reply{Result: text.String(), Report: page.String()}
	if res.Fit != nil && err == nil {
		var farm []byte
		farm, err = scenario.YAML(res.Scenario)
		reply.Farm = string(farm)
	}
	return reply, err
}
