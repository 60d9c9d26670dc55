package result

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
)

// writeAnswer writes what was asked for. Its first paragraph is a report's headline.
func (t *table) writeAnswer() {
	lone := len(t.members) == 1
	switch {
	case t.Tuning != nil:
		t.writeTuning()
	case t.Orders != nil:
		t.writeOrders()
	case t.Verdict != "":
		t.writeVerdict(map[Verdict]string{
			Pass:         "Pass: simulation and theory agree.",
			Fail:         "Fail: simulation and theory disagree.",
			Inconclusive: "Inconclusive: this run cannot tell whether they agree.",
		})
	case t.Plans != nil:
		t.writePlans()
	case t.Tried != nil:
		t.writePlan()
	case len(t.members) > 1:
		t.writeRanking()
	}
	t.writeCautions()
	if lone && t.Verdict == "" && t.outline != nil { // a terminal has these figures in its next lines
		t.writeSummary(&t.members[0])
	}
}

// writeCautions says what a reader must know before any figure.
func (t *table) writeCautions() {
	for _, c := range []struct {
		applies    func(*member) bool
		lone, some string
	}{
		{
			func(m *member) bool { return m.effort.Unsettled },
			"The figures have not settled: the warm-up was too short, so they may be far off.", "Not settled, so the figures may be far off",
		},
		{
			func(m *member) bool { return m.notices.Has(NotRecovered) },
			"The farm never recovered after the incident.", "Never recovered after the incident",
		},
	} {
		names := t.namesOf(c.applies)
		switch {
		case names == nil:
		case len(t.members) == 1:
			t.wrap("", c.lone)
		default:
			t.wrap("", c.some+": "+words.Names(names)+".")
		}
	}
}

func (t *table) namesOf(keep func(*member) bool) (names []string) {
	for i := range t.members {
		if keep(&t.members[i]) {
			names = append(names, t.members[i].name)
		}
	}
	return names
}

func (t *table) writeVerdict(sentences map[Verdict]string) {
	t.either("verdict: "+string(t.Verdict), sentences[t.Verdict])
	t.writeWorstCheck()
	t.writeReasons()
}

// writeReasons names cases and figures as the table does. A reason is only text, which
// begins with the settings of its case, if it has one.
func (t *table) writeReasons() {
	bySettings := map[string]*member{}
	for i := range t.members {
		bySettings[t.members[i].setting.String()+": "] = &t.members[i]
	}
	var names, texts []string
	for _, reason := range t.Reasons {
		m := &member{}
		for end := range len(reason) {
			if reason[end] == ' ' && bySettings[reason[:end+1]] != nil {
				m, reason = bySettings[reason[:end+1]], reason[end+1:]
				break
			}
		}
		for _, c := range t.checksOf(m) {
			if rest, found := strings.CutPrefix(reason, c.Label()+" is "); found {
				reason = t.phrase(c.Key) + " is " + rest
				break
			}
		}
		names, texts = append(names, m.name), append(texts, reason)
	}
	for _, text := range words.Gather(names, texts) {
		t.wrap("  ", text)
	}
}

func (t *table) writeOrders() {
	t.ask("How fast does this farm approach its fluid limit as it grows?")
	if t.Verdict != "" {
		t.writeVerdict(map[Verdict]string{
			Pass:         "Pass: the farm approaches its limit as fast as theory says.",
			Fail:         "Fail: the farm does not approach its limit as theory says.",
			Inconclusive: "Inconclusive: these runs cannot tell how fast the farm approaches its limit.",
		})
	}
	t.block("")
	for _, o := range t.Orders {
		fitted := fmt.Sprintf("%.3f (%.3f to %.3f)", o.Value.Value, o.Low.Value, o.High.Value)
		if !o.Value.Valid {
			fitted = "lost in the noise, so raise run.replications"
		}
		t.wrap("", fmt.Sprintf("order of the %s: %s; expected %v: %s", words.Metric(o.Metric), fitted, o.Expected, o.Verdict))
	}
}

// strain returns how much of what it is allowed a check uses, or -1 if it is not judged.
func (c Check) strain() float64 {
	off := math.Abs(c.Simulated - c.Predicted)
	switch {
	case c.Verdict == Shown || !c.Noise.Valid:
		return -1
	case off == 0:
		return 0
	}
	return off / (c.Allowance.Value + c.Noise.Value)
}

func (t *table) writeWorstCheck() {
	if len(t.Checks) == 0 {
		return
	}
	worst := slices.MaxFunc(t.Checks, func(a, b Check) int { return cmp.Compare(a.strain(), b.strain()) })
	if worst.strain() < 0 {
		return
	}
	judged := 0
	for _, c := range t.Checks {
		if c.strain() >= 0 {
			judged++
		}
	}
	what, unit := t.phrase(worst.Key), words.Unit(worst.Metric, t.TimeUnit)
	if worst.Case != nil {
		what = words.Case(worst.Case) + ": " + what
	}
	t.wrap("  ", fmt.Sprintf("worst of %s: %s", counted(judged, "check"), what))
	t.wrap("    ", fmt.Sprintf("simulation %s, %s %s: %s apart, where %s is allowed",
		words.WithUnit(words.Number(worst.Simulated), unit), worst.Against, words.WithUnit(words.Number(worst.Predicted), unit),
		words.Digits(math.Abs(worst.Simulated-worst.Predicted), 2), words.Digits(worst.Allowance.Value+worst.Noise.Value, 2)))
}
