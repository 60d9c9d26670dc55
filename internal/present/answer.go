package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// writeAnswer writes what was asked for. Its first paragraph is a report's headline.
func (d *draft) writeAnswer() {
	lone := len(d.members) == 1
	switch {
	case d.Tuning != nil:
		d.writeTuning()
	case d.Fit != nil:
		d.writeFit()
	case d.Orders != nil:
		d.writeOrders()
	case d.Verdict != "":
		d.writeVerdict(map[result.Verdict]string{
			result.Pass:         "Pass: simulation and theory agree.",
			result.Fail:         "Fail: simulation and theory disagree.",
			result.Inconclusive: "Inconclusive: this run cannot tell whether they agree.",
		})
	case d.Plans != nil:
		d.writePlans()
	case d.Tried != nil:
		d.writePlan()
	case len(d.members) > 1:
		d.writeRanking()
	}
	d.writeCautions()
	if lone && d.Verdict == "" && d.view == Page { // a terminal has these figures in its next lines
		d.writeSummary(&d.members[0])
	}
	if lone {
		d.writeBottleneck(&d.members[0])
	}
}

// writeCautions says what a reader must know before any figure.
func (d *draft) writeCautions() {
	for _, c := range []struct {
		applies    func(*member) bool
		lone, some string
	}{
		{
			func(m *member) bool { return m.Effort.Unsettled },
			"The figures have not settled: the warm-up was too short, so they may be far off.", "Not settled, so the figures may be far off",
		},
		{
			func(m *member) bool { return m.Notices.Has(result.NotRecovered) },
			"The farm never recovered after the incident.", "Never recovered after the incident",
		},
	} {
		names := d.namesOf(c.applies)
		switch {
		case names == nil:
		case len(d.members) == 1:
			d.say(c.lone)
		default:
			d.say(c.some + ": " + words.Names(names) + ".")
		}
	}
}

func (d *draft) namesOf(keep func(*member) bool) (names []string) {
	for i := range d.members {
		if keep(&d.members[i]) {
			names = append(names, d.members[i].name)
		}
	}
	return names
}

func (d *draft) writeVerdict(sentences map[result.Verdict]string) {
	d.either("verdict: "+string(d.Verdict), sentences[d.Verdict])
	d.writeWorstCheck()
	d.writeReasons()
}

// writeReasons names cases and figures as the table does. A reason is only text, which
// begins with the settings of its case, if it has one.
func (d *draft) writeReasons() {
	bySettings := map[string]*member{}
	for i := range d.members {
		bySettings[d.members[i].Case.String()+": "] = &d.members[i]
	}
	var names, texts []string
	for _, reason := range d.Reasons {
		m := cmp.Or(bySettings[": "], &member{}) // a lone case has no settings
		for end := range len(reason) {
			if reason[end] == ' ' && bySettings[reason[:end+1]] != nil {
				m, reason = bySettings[reason[:end+1]], reason[end+1:]
				break
			}
		}
		for _, c := range m.Checks {
			if rest, found := strings.CutPrefix(reason, c.Label()+" is "); found {
				reason = d.phrase(c.Key) + " is " + rest
				break
			}
		}
		names, texts = append(names, m.name), append(texts, reason)
	}
	d.add(Part{Indent: 1}, words.Gather(names, texts)...)
}

func (d *draft) writeOrders() {
	d.ask("How fast does this farm approach its fluid limit as it grows?")
	if d.Verdict != "" {
		d.writeVerdict(map[result.Verdict]string{
			result.Pass:         "Pass: the farm approaches its limit as fast as theory says.",
			result.Fail:         "Fail: the farm does not approach its limit as theory says.",
			result.Inconclusive: "Inconclusive: these runs cannot tell how fast the farm approaches its limit.",
		})
	}
	var lines []string
	for _, o := range d.Orders {
		fitted := fmt.Sprintf("%.3f (%.3f to %.3f)", o.Value.Value, o.Low.Value, o.High.Value)
		if !o.Value.Valid {
			fitted = "lost in the noise, so raise run.replications"
		}
		lines = append(lines, fmt.Sprintf("order of the %s: %s; expected %v: %s", words.Metric(o.Metric), fitted, o.Expected, o.Verdict))
	}
	d.block(lines...)
}

// strain returns how much of what it is allowed a check uses, or -1 if it is not judged.
func strain(c result.Check) float64 {
	off := math.Abs(c.Simulated - c.Predicted)
	switch {
	case c.Verdict == result.Shown || !c.Noise.Valid:
		return -1
	case off == 0:
		return 0
	}
	return off / (c.Allowance.Value + c.Noise.Value)
}

func (d *draft) writeWorstCheck() {
	judged := slices.DeleteFunc(slices.Clone(d.Checks), func(c result.Check) bool { return strain(c) < 0 })
	if len(judged) == 0 {
		return
	}
	worst := slices.MaxFunc(judged, func(a, b result.Check) int { return cmp.Compare(strain(a), strain(b)) })
	what, unit := d.phrase(worst.Key), words.Unit(worst.Metric, d.TimeUnit)
	if worst.Case != nil {
		what = words.Case(worst.Case) + ": " + what
	}
	d.add(Part{Indent: 1}, fmt.Sprintf("worst of %s: %s", words.Counted(len(judged), "check"), what))
	d.add(Part{Indent: 2}, fmt.Sprintf("simulation %s, %s %s: %s apart, where %s is allowed",
		words.WithUnit(words.Number(worst.Simulated), unit), worst.Against, words.WithUnit(words.Number(worst.Predicted), unit),
		words.Digits(math.Abs(worst.Simulated-worst.Predicted), 2), words.Digits(worst.Allowance.Value+worst.Noise.Value, 2)))
}
