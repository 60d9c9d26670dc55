package result

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
)

// Case tells the members of a sweep apart: it has the value of each swept key.
// It is empty outside a sweep.
type Case []Setting

// Setting is the value of one swept key.
type Setting struct {
	Key   string          // a path in the scenario, such as "arrivals.load"
	Value json.RawMessage // any value that a scenario can hold
}

// Text returns the value as compact JSON, with no quotes round a lone string.
func (s Setting) Text() string {
	var text string
	if bytes.HasPrefix(s.Value, []byte(`"`)) && json.Unmarshal(s.Value, &text) == nil {
		return text
	}
	return string(s.Value)
}

// String returns the settings as "key=value, key=value".
func (c Case) String() string {
	parts := make([]string, len(c))
	for i, s := range c {
		parts[i] = s.Key + "=" + s.Text()
	}
	return strings.Join(parts, ", ")
}

func (c Case) equal(other Case) bool {
	return slices.EqualFunc(c, other, func(a, b Setting) bool { return a.Key == b.Key && bytes.Equal(a.Value, b.Value) })
}

// MarshalJSON writes an object with the keys in order.
func (c Case) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, s := range c {
		key, err := json.Marshal(s.Key)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, key...), ':'), s.Value...)
	}
	return append(out, '}'), nil
}

// UnmarshalJSON reads an object, and keeps the order of its keys.
func (c *Case) UnmarshalJSON(data []byte) error {
	var compact bytes.Buffer
	if err := json.Compact(&compact, data); err != nil {
		return err
	}
	in := json.NewDecoder(&compact)
	if open, err := in.Token(); err != nil || open != json.Delim('{') {
		return errors.New("a case must be an object")
	}
	*c = nil
	for in.More() {
		token, err := in.Token()
		if err != nil {
			return err
		}
		key, _ := token.(string)
		s := Setting{Key: key}
		if err := in.Decode(&s.Value); err != nil {
			return err
		}
		*c = append(*c, s)
	}
	return nil
}

// Member is all that a result has about one of its cases.
type Member struct {
	Case    Case    // less the answer of a plan, which its rows also have
	Label   Case    // what names it: Case, but a lone plan's answer, and none of a tuning's values
	Rows    Rows    // shared with the result
	Skipped Skipped // why it has no rows
	Effort  Effort
	Checks  []Check
	Notices Notices // those about every case, and then its own
}

// Cases returns the cases in order, those with no answer too. A result that is no sweep has one.
func (r *Result) Cases() (members []Member) {
	for start, end := 0, 0; start < len(r.Rows); start = end {
		first := &r.Rows[start]
		// A sweep may list one value twice, and then the first figure comes round again.
		for end++; end < len(r.Rows) && r.Rows[end].Case.equal(first.Case); end++ {
			if r.Rows[end].Key == first.Key && r.Rows[end].Method == first.Method {
				break
			}
		}
		members = append(members, Member{Case: first.Case, Rows: r.Rows[start:end:end]})
	}
	for _, s := range r.Skipped {
		members = slices.Insert(members, max(0, min(s.Number, len(members))), Member{Case: s.Case, Skipped: s})
	}
	efforts := byCase(r.Effort, func(e Effort) Case { return e.Case })
	checks := byCase(r.Checks, func(c Check) Case { return c.Case })
	notices := byCase(r.Notices, func(n Notice) Case { return n.Case })
	for i := range members {
		m := &members[i]
		m.Label = m.Case
		switch {
		case len(r.Plans) > 0:
			m.Case = m.Case[:min(len(m.Case), len(r.Plans[0].Case))]
			m.Label = m.Case
		case r.Tried != nil:
			m.Case = nil
		case r.Tuning != nil:
			m.Label = m.Case[:min(1, len(m.Case))]
		}
		m.Checks, m.Notices = checks[m.Case.String()], notices[""]
		if len(m.Label) > 0 {
			m.Notices = slices.Concat(m.Notices, notices[m.Label.String()])
		}
		if own := efforts[m.Case.String()]; own != nil {
			m.Effort = own[len(own)-1]
		}
	}
	return members
}

func byCase[T any](items []T, caseOf func(T) Case) map[string][]T {
	groups := map[string][]T{}
	for _, item := range items {
		name := caseOf(item).String()
		groups[name] = append(groups[name], item)
	}
	return groups
}
