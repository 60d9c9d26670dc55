package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostDetails is how many cases, or groups of them, an answer goes through one by one.
const mostDetails = 8

func byValue(a, b result.Row) int { return cmp.Compare(a.Value, b.Value) }

// casesOf returns the rows of each case.
func casesOf(res *result.Result) (cases []result.Rows) {
	same := func(a, b result.Setting) bool { return a.Key == b.Key && string(a.Value) == string(b.Value) }
	start := 0
	for i := range res.Rows {
		if i == len(res.Rows)-1 || !slices.EqualFunc(res.Rows[i].Case, res.Rows[i+1].Case, same) {
			cases, start = append(cases, res.Rows[start:i+1]), i+1
		}
	}
	return cases
}

// settingsOf returns the settings of every case, those with no answer too.
func settingsOf(res *result.Result) (settings []result.Case) {
	for _, rows := range casesOf(res) {
		settings = append(settings, rows[0].Case)
	}
	for _, s := range res.Skipped {
		settings = append(settings, s.Case)
	}
	for _, p := range res.Plans { // whose rows have the answer among their settings
		settings = append(settings, p.Case)
	}
	return settings
}

func isPolicy(s result.Setting) bool { return s.Key == "policy" || strings.HasPrefix(s.Key, "policy.") }

// policyOf and conditionsOf name the two parts of a case.
func policyOf(c result.Case) string {
	return words.Case(slices.DeleteFunc(slices.Clone(c), func(s result.Setting) bool { return !isPolicy(s) }))
}

func conditionsOf(c result.Case) string {
	return words.Case(slices.DeleteFunc(slices.Clone(c), isPolicy))
}

// comparison answers a sweep. Policies are held against each other only under the same conditions.
func comparison(cases []result.Rows, res *result.Result) (headline string, details []string) {
	j := newJudge(res)
	var conditions []string
	rivals := map[string][]result.Rows{}
	for _, rows := range cases {
		name := conditionsOf(rows[0].Case)
		if rivals[name] == nil {
			conditions = append(conditions, name)
		}
		rivals[name] = append(rivals[name], rows)
	}
	switch {
	case len(conditions) == len(cases) || len(conditions) > mostDetails || len(figuresOf(cases, result.Response)) < len(cases):
		headline, details = ranges(cases, res.TimeUnit)
	case len(conditions) == 1:
		details = j.leaders(cases)
		headline, details = details[0], details[1:]
	default:
		headline = j.overallLeader(conditions, rivals)
		for _, name := range conditions {
			details = append(details, "With "+name+": "+strings.Join(j.leaders(rivals[name]), " "))
		}
	}
	return headline, append(details, unanswered(res.Skipped)...)
}

// figuresOf returns one figure of each case that has it, the lowest first.
func figuresOf(cases []result.Rows, metric result.Metric) (figures result.Rows) {
	for _, rows := range cases {
		row, found := best(rows, metric)
		if !found && metric == result.Loss { // a case that cannot lose a job has a response, and no row for its loss
			row, found = best(rows, result.Response)
			row = result.Row{Case: row.Case, Key: result.Key{Metric: metric, Group: result.All}, Method: result.Exact}
		}
		if found {
			// The noise of arithmetic must not decide a tie.
			row.Value, _ = strconv.ParseFloat(strconv.FormatFloat(row.Value, 'g', 10, 64), 64)
			figures = append(figures, row)
		}
	}
	slices.SortStableFunc(figures, byValue)
	return figures
}

// ranges gives the least and the most of the main figures.
func ranges(cases []result.Rows, timeUnit string) (headline string, details []string) {
	for _, metric := range []result.Metric{result.Response, result.ResponseP99, result.Loss, result.Queue} {
		figures := figuresOf(cases, metric)
		if figures == nil || figures[len(figures)-1].Value == 0 || metric == result.Queue && details != nil {
			continue
		}
		least, most := figures[0], figures[len(figures)-1]
		text := fmt.Sprintf("%s with %s", estimate(least, timeUnit), words.Case(least.Case))
		if len(figures) > 1 {
			text = fmt.Sprintf("from %s, to %s with %s", text, estimate(most, timeUnit), words.Case(most.Case))
		}
		details = append(details, capital(words.Metric(metric))+": "+text+".")
	}
	if details == nil {
		return "The cases are in the tables below.", nil
	}
	return details[0], details[1:]
}

func capital(text string) string {
	if text[1] >= '0' && text[1] <= '9' { // p99 is a name
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// judge holds the figures of policies against each other.
type judge struct {
	timeUnit string
	efforts  map[string]result.Effort // by case
}

func newJudge(res *result.Result) judge {
	j := judge{res.TimeUnit, map[string]result.Effort{}}
	for _, effort := range res.Effort {
		j.efforts[effort.Case.String()] = effort
	}
	return j
}

// deciding returns the figure to judge policies by first. Where their losses differ it
// is the loss, since a policy that drops jobs is quick with the rest.
func (j judge) deciding(rivals []result.Rows) result.Metric {
	losses := figuresOf(rivals, result.Loss)
	if len(losses) > 1 && !j.overlap(losses[0], losses[len(losses)-1]) {
		return result.Loss
	}
	return result.Response
}

// bound returns the upper end of a row's interval, or what stands for it if a loss was hardly seen.
func (j judge) bound(row result.Row) result.Optional {
	if !row.High.Valid && row.Method == result.Simulation && row.Metric == result.Loss {
		return j.efforts[row.Case.String()].LossBound
	}
	return row.High
}

// overlap reports whether one figure's interval reaches the next one's. A figure with none is a point.
func (j judge) overlap(lower, higher result.Row) bool {
	high, low := lower.Value, higher.Value
	if bound := j.bound(lower); bound.Valid {
		high = bound.Value
	}
	if higher.Low.Valid {
		low = higher.Low.Value
	}
	return high >= low
}

// trusted reports whether a row is from theory, or has this end of an interval and no caution.
func (j judge) trusted(row result.Row, end result.Optional) bool {
	effort := j.efforts[row.Case.String()]
	return row.Method != result.Simulation || end.Valid && !effort.Unsettled && !effort.Unsampled
}

// leads reports whether the first of some sorted figures is shown to be below all the others.
func (j judge) leads(figures result.Rows) bool {
	first := figures[0]
	return !slices.ContainsFunc(figures[1:], func(rival result.Row) bool {
		return j.overlap(first, rival) || !j.trusted(first, j.bound(first)) || !j.trusted(rival, rival.Low)
	})
}

// leaders says which policy has the least of each main figure. Every rival must have a mean response.
func (j judge) leaders(rivals []result.Rows) (sentences []string) {
	if len(rivals) == 1 {
		return []string{"only " + policyOf(rivals[0][0].Case) + " has an answer."}
	}
	for _, metric := range slices.Compact([]result.Metric{j.deciding(rivals), result.Response, result.ResponseP99}) {
		figures := figuresOf(rivals, metric)
		if len(figures) < len(rivals) {
			continue
		}
		first, second := figures[0], figures[1]
		text := fmt.Sprintf("%s has the lowest %s, %s", policyOf(first.Case), words.Metric(metric), estimate(first, j.timeUnit))
		against := fmt.Sprintf(", against %s for %s", estimate(second, j.timeUnit), policyOf(second.Case))
		near := slices.IndexFunc(figures[1:], func(rival result.Row) bool { return first.High.Valid && rival.Low.Valid && j.overlap(first, rival) })
		switch {
		case first.Value == second.Value:
			text += ", as has " + policyOf(second.Case)
		case near >= 0:
			text += ", though its interval overlaps that of " + policyOf(figures[1+near].Case)
		case !j.leads(figures[:2]):
			text += against + ", but that is not judged, for want of an interval that can be trusted"
		default:
			text += against
		}
		sentences = append(sentences, text+".")
	}
	return sentences
}

// overallLeader names a policy only if it clearly leads under all conditions.
func (j judge) overallLeader(conditions []string, rivals map[string][]result.Rows) string {
	var claims []string
	for _, name := range conditions {
		metric := j.deciding(rivals[name])
		figures := figuresOf(rivals[name], metric)
		claim := fmt.Sprintf("%s has the lowest %s", policyOf(figures[0].Case), words.Metric(metric))
		if !j.leads(figures) {
			claim = ""
		}
		claims = append(claims, claim)
	}
	if claims[0] == "" || len(slices.Compact(claims)) > 1 {
		return "No one policy clearly leads throughout."
	}
	return claims[0] + " in every comparison."
}

func unanswered(skipped []result.Skipped) []string {
	var names []string
	for _, s := range skipped {
		names = append(names, words.Case(s.Case))
	}
	switch {
	case names == nil:
		return nil
	case len(names) > mostDetails:
		return []string{fmt.Sprintf("%d cases have no answer. The main table says why.", len(names))}
	}
	return []string{"There is no answer for " + strings.Join(names, "; ") + ". The main table says why."}
}
