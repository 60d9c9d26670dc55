package chart

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// member is one case of a sweep, whether or not it has an answer.
type member struct {
	settings result.Case
	name     string
	trouble  string // a word or two on why it has no figures, or none to trust
	rows     result.Rows
	tail     result.TailCurve
	infinite []result.Key // figures that have no row for that reason
}

// label returns the name, with any trouble.
func (m member) label() string {
	if m.name == "" {
		return m.trouble
	}
	return words.Heading(m.name, m.trouble)
}

// onlyFar is the trouble of a case that has nothing but a far limit.
const onlyFar = "only a far limit"

func isFar(r result.Row) bool { return r.Far }

// ownRows returns the rows that are the farm's own figures.
func ownRows(rows result.Rows) result.Rows { return slices.DeleteFunc(slices.Clone(rows), isFar) }

// dropLoneLimits takes the far limits from a case that has no figure of its own beside
// them, since next to other cases they would pass for one.
func (m *member) dropLoneLimits() {
	own := map[result.Key]bool{}
	for _, row := range ownRows(m.rows).Where(drawable) {
		own[row.Key] = true
	}
	kept := m.rows.Where(func(r result.Row) bool { return own[r.Key] })
	if kept == nil && slices.ContainsFunc(m.rows, isFar) {
		m.trouble = onlyFar
	}
	m.rows = kept
}

// membersOf returns every case in order. A result that is no sweep has one, with no name.
func membersOf(res *result.Result) (members []member) {
	for _, c := range res.Cases() {
		m := member{settings: c.Case, rows: c.Rows, tail: c.Effort.ResponseTail}
		for _, n := range c.Notices {
			if n.Code == result.Infinite {
				m.infinite = append(m.infinite, n.Figures...)
			}
		}
		switch {
		case c.Rows == nil:
			m.trouble = troubleOf(c.Skipped.Code, "no answer")
		case c.Effort.Unsettled:
			m.trouble = "not settled"
		}
		members = append(members, m)
	}
	return named(members)
}

func named(members []member) []member {
	settings := make([]result.Case, len(members))
	for i, m := range members {
		settings[i] = m.settings
	}
	for i, name := range words.Cases(settings) {
		members[i].name = name
	}
	return members
}

// troubleOf says in short why there is no answer.
func troubleOf(code result.Code, otherwise string) string {
	switch code {
	case result.NoSteadyState, result.Overloaded:
		return "overloaded"
	case result.NoTheory:
		return "no theory"
	case result.Metastable:
		return "metastable"
	default:
		return otherwise
	}
}

// troubles lists the cases that have any, as in "overloaded: jsq; jiq".
func troubles(members []member) string {
	var kinds, parts []string
	names := map[string][]string{}
	for _, m := range members {
		if m.trouble == "" {
			continue
		}
		if names[m.trouble] == nil {
			kinds = append(kinds, m.trouble)
		}
		names[m.trouble] = append(names[m.trouble], m.name)
	}
	for _, kind := range kinds {
		list := strings.Join(names[kind], "; ")
		switch {
		case strings.Trim(list, "; ") == "":
			parts = append(parts, kind)
		case len(names[kind]) > 3:
			parts = append(parts, fmt.Sprintf("%s: %d of %d cases", kind, len(names[kind]), len(members)))
		default:
			parts = append(parts, kind+": "+list)
		}
	}
	return strings.Join(parts, ". ")
}

func number(s result.Setting) (float64, bool) {
	x, err := strconv.ParseFloat(string(s.Value), 64)
	return x, err == nil
}

// numericKey returns the place of the swept number with the most values, or -1.
func numericKey(members []member) int {
	best, most := -1, 1
	for i := 0; len(members) > 0 && i < len(members[0].settings); i++ {
		values := map[float64]bool{}
		for _, m := range members {
			x, ok := m.at(i)
			if !ok {
				clear(values)
				break
			}
			values[x] = true
		}
		if len(values) > most {
			best, most = i, len(values)
		}
	}
	return best
}

// at returns the case's value of a swept number.
func (m member) at(key int) (float64, bool) {
	if key >= len(m.settings) {
		return 0, false
	}
	return number(m.settings[key])
}

// placedMember is a case on one of the curves of a sweep, which has the name of its other keys.
type placedMember struct {
	member
	x     float64
	curve int
}

// along puts the cases on curves against a swept number, from left to right.
func along(members []member, key int) (all []placedMember) {
	rest := slices.Clone(members)
	for i, m := range rest {
		rest[i].settings = slices.Delete(slices.Clone(m.settings), key, key+1)
	}
	curves := map[string]int{}
	for i, m := range named(rest) {
		if _, seen := curves[m.name]; !seen {
			curves[m.name] = len(curves)
		}
		x, _ := members[i].at(key)
		all = append(all, placedMember{m, x, curves[m.name]})
	}
	slices.SortStableFunc(all, func(a, b placedMember) int { return cmp.Compare(a.x, b.x) })
	return all
}

// split returns the rows under each name, and the names in order of appearance.
func split(rows result.Rows, name func(result.Row) string) (names []string, byName map[string]result.Rows) {
	byName = map[string]result.Rows{}
	for _, row := range rows {
		key := name(row)
		if byName[key] == nil {
			names = append(names, key)
		}
		byName[key] = append(byName[key], row)
	}
	return names, byName
}
