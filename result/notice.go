package result

import (
	"fmt"
	"slices"
)

// Notice is something that a result says beside its figures. Programs decide by
// its Code, since the words may change between releases.
type Notice struct {
	Code  Code   `json:"code"`
	Level Level  `json:"level"`
	Text  string `json:"text"`
	// Case is the member of a sweep that it is about. Without one it is about them all.
	Case Case `json:"case,omitempty"`
	// Figures are those that it is about, where they have no row to show that.
	Figures []Key `json:"figures,omitempty"`
}

// Level says how much a notice matters.
type Level string

// The levels.
const (
	Warning Level = "warning" // the answer may not be the one that was meant
	Note    Level = "note"    // how to read it
)

// Code names a kind of notice, and stays the same in later releases.
type Code string

// The codes about the question.
const (
	Unused        Code = "unused"          // a setting changes nothing
	FileRead      Code = "file_read"       // how a log or a table was read
	RowsLeftOut   Code = "rows_left_out"   // some of its rows are not jobs
	FileDoubted   Code = "file_doubted"    // it may not mean what it was taken to
	Traffic       Code = "traffic"         // what a trace holds
	Fitted        Code = "fitted"          // what was found of the farm behind a log
	Unexplained   Code = "unexplained"     // no model of a server explains that log
	Overloaded    Code = "overloaded"      // a trace brings more work than the farm can do
	Swings        Code = "swings"          // a scaler never settles under steady traffic
	HashOrders    Code = "hash_orders"     // the figures leave out the rare orders of keys that overload a server
	NoSteadyState Code = "no_steady_state" // a case of a sweep was skipped, since its backlog grows without end
	NoTheory      Code = "no_theory"       // or since no theory covers it
	NoAnswer      Code = "no_answer"       // or for another reason
	Reused        Code = "reused"          // figures are from another version's journal
	Uncoded       Code = "uncoded"         // a warning or a note that has no notice; see [Result.AllNotices]
)

// The codes about a simulation.
const (
	OutOfEvents  Code = "out_of_events" // max_events ended the run
	Unsettled    Code = "unsettled"     // the warm-up was too short, so there are no intervals
	Unsampled    Code = "unsampled"     // rare huge values were missed, so the means have no rows
	HeavyTail    Code = "heavy_tail"    // they keep the run from the precision that was asked for
	NoInterval   Code = "no_interval"   // some figures can have none
	Infinite     Code = "infinite"      // the Figures are infinite, and have no row
	LeftOut      Code = "left_out"      // some figures have no row, for the reason given
	Bounded      Code = "bounded"       // a loss was hardly seen, and has an upper bound
	Split        Code = "split"         // the loss is from splitting
	InputOff     Code = "input_off"     // random draws are far from their known mean
	Rounded      Code = "rounded"       // a stated length was made whole cycles
	Relapse      Code = "relapse"       // the relaxation time is only a first crossing
	NotRecovered Code = "not_recovered" // the farm is still in trouble after its incidents
	Paired       Code = "paired"        // what the rows of the method [Difference] are
)

// The codes about theory.
const (
	Metastable      Code = "metastable"        // a storm of retries would never end
	MayBeMetastable Code = "may_be_metastable" // likewise, where no theory gives the range
	Recovers        Code = "recovers"          // the load is below that range
	Equilibria      Code = "equilibria"        // the limit has several
	Numerical       Code = "numerical"         // the error of a solver
	NotJudged       Code = "not_judged"        // a figure is shown and has no check
	OnlyIdeal       Code = "only_ideal"        // balanced fairness is not this pool's steady state
)

// The codes about a plan or a tuning.
const (
	Search     Code = "search"      // how the search went, and what it found
	MayImprove Code = "may_improve" // a better answer could not be ruled out
	CalmAnswer Code = "calm_answer" // the answer if nothing ever disturbs the farm
	NotBetter  Code = "not_better"  // the winner was not shown to beat the scenario as given
	NearlyFull Code = "nearly_full" // the answer is at the edge of what the servers can do
)

// Warning returns a warning with this code, formatted as by fmt.Sprintf.
func (c Code) Warning(format string, args ...any) Notice {
	return Notice{Code: c, Level: Warning, Text: fmt.Sprintf(format, args...)}
}

// Note returns a note with this code, formatted as by fmt.Sprintf.
func (c Code) Note(format string, args ...any) Notice {
	return Notice{Code: c, Level: Note, Text: fmt.Sprintf(format, args...)}
}

// String returns the text after the settings of its case, as Warnings and Notes have it.
func (n Notice) String() string {
	if len(n.Case) == 0 {
		return n.Text
	}
	return n.Case.String() + ": " + n.Text
}

// Notices is a list of notices.
type Notices []Notice

// Find returns the first notice with a code.
func (list Notices) Find(code Code) (Notice, bool) {
	i := slices.IndexFunc(list, func(n Notice) bool { return n.Code == code })
	if i < 0 {
		return Notice{}, false
	}
	return list[i], true
}

// Has reports whether any notice has one of some codes.
func (list Notices) Has(codes ...Code) bool {
	return slices.ContainsFunc(list, func(n Notice) bool { return slices.Contains(codes, n.Code) })
}

// Without returns a list with none of some codes.
func (list Notices) Without(codes ...Code) Notices {
	return slices.DeleteFunc(slices.Clone(list), func(n Notice) bool { return slices.Contains(codes, n.Code) })
}

// About returns the list with each notice marked as being about a case.
func (list Notices) About(c Case) Notices {
	marked := slices.Clone(list)
	for i := range marked {
		marked[i].Case = c
	}
	return marked
}

// Tell adds notices to the result, and their words to its Warnings or Notes.
func (r *Result) Tell(notices ...Notice) {
	for _, n := range notices {
		r.Notices = append(r.Notices, n)
		if n.Level == Warning {
			r.Warnings = append(r.Warnings, n.String())
		} else {
			r.Notes = append(r.Notes, n.String())
		}
	}
}

// SetNotices replaces all that the result says.
func (r *Result) SetNotices(notices Notices) {
	r.Notices, r.Warnings, r.Notes = nil, nil, nil
	r.Tell(notices...)
}

// AllNotices returns the Notices, and then one of the code [Uncoded] for each warning
// or note that has none, as those of a result from before there were notices.
func (r *Result) AllNotices() Notices {
	all, coded := slices.Clone(r.Notices), map[string]bool{}
	for _, n := range all {
		coded[n.String()] = true
	}
	for i, text := range slices.Concat(r.Warnings, r.Notes) {
		level := Warning
		if i >= len(r.Warnings) {
			level = Note
		}
		if !coded[text] {
			all = append(all, Notice{Code: Uncoded, Level: level, Text: text})
		}
	}
	return all
}
