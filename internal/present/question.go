package present

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/lbsim/lbsim/internal/visible"
	"github.com/lbsim/lbsim/internal/words"
	"github.com/lbsim/lbsim/result"
)

// mostLetters cuts short one value of a scenario, such as a list of a thousand clusters.
const mostLetters = 160

// object is a part of a scenario, with its keys in order. Any other value is an empty one.
type object result.Case

func objectOf(value json.RawMessage) object {
	var c result.Case
	if json.Unmarshal(value, &c) != nil {
		return nil
	}
	return object(c)
}

func (o object) get(key string) json.RawMessage {
	for _, s := range o {
		if s.Key == key {
			return s.Value
		}
	}
	return nil
}

func inWords(value json.RawMessage) string {
	letters := []rune(words.Value(value))
	if len(letters) > mostLetters {
		return string(letters[:mostLetters]) + "…"
	}
	return string(letters)
}

// writeQuestion says what was asked, and of which system.
func (d *draft) writeQuestion() {
	o, scenario := &d.outline, objectOf(d.Scenario)
	var name string
	_ = json.Unmarshal(scenario.get("name"), &name) // it may have none
	o.Title, o.System = visible.Text(cmp.Or(name, "Load balancing report")), factsOf(scenario)
	d.ask(questionOf(d.Result, scenario))
	switch {
	case d.Tuning != nil:
		o.SystemIs = "With the best choice"
	case d.Tried != nil || d.Plans != nil || d.Orders != nil:
		o.SystemIs = "Starting from"
	}
}

// questionOf says what a run or a validation answers.
func questionOf(res *result.Result, scenario object) string {
	if res.Verdict != "" {
		return "Do simulation and theory agree on " + farmOf(scenario) + "?"
	}
	question := "How does " + farmOf(scenario) + " perform"
	switch {
	case scenario.get("incidents") != nil:
		question += " through an incident"
	case scenario.get("transient") != nil:
		question += " over time"
	}
	if len(res.Rows) > 0 && len(res.Rows[0].Case) > 0 {
		question += " for each choice of " + keysOf(res.Rows[0].Case)
	}
	if !slices.ContainsFunc(res.Rows, func(r result.Row) bool { return r.Method == result.Simulation }) {
		question += ", in theory"
	}
	return question + "?"
}

// farmOf names the farm by its size and its load, where those are plain numbers that no sweep varies.
func farmOf(scenario object) string {
	sweep, text := objectOf(scenario.get("sweep")), "this farm"
	var count int
	if json.Unmarshal(scenario.get("servers"), &count) == nil && sweep.get("servers") == nil {
		text = "a farm of " + words.Setting("servers", scenario.get("servers"))
	}
	load := objectOf(scenario.get("arrivals")).get("load")
	if load != nil && sweep.get("arrivals.load") == nil && sweep.get("arrivals") == nil {
		text += " at load " + words.Value(load)
	}
	return text
}

func keysOf(c result.Case) string {
	var keys []string
	for _, s := range c {
		keys = append(keys, words.Key(s.Key))
	}
	return words.List(keys)
}

// Fact is one part of the system, such as its policy.
type Fact struct{ Name, Value string }

// factsOf describes the system. What a sweep varies shows its values, and not the one that they replace.
func factsOf(scenario object) (facts []Fact) {
	sweep := objectOf(scenario.get("sweep"))
	for _, section := range scenario {
		plain := section.Key == "discipline" && words.Value(section.Value) == "fifo"
		if plain || slices.Contains([]string{"name", "version", "$schema", "run", "measure", "sweep"}, section.Key) {
			continue
		}
		switch rest := unswept(section.Key, section.Value, sweep); {
		case rest == nil:
		case section.Key == "services":
			for _, service := range objectOf(rest) {
				facts = append(facts, Fact{"service " + service.Key, inWords(service.Value)})
			}
		default:
			facts = append(facts, Fact{words.Section(section.Key), listInWords(rest)})
		}
	}
	for _, s := range sweep {
		facts = append(facts, Fact{words.Section(s.Key) + ", in turn", listInWords(s.Value)})
	}
	for i, f := range facts {
		facts[i] = Fact{visible.Text(f.Name), visible.Text(f.Value)}
	}
	return facts
}

// unswept returns the value at a path less what a sweep replaces, at any depth, or nil if nothing is left.
func unswept(path string, value json.RawMessage, sweep object) json.RawMessage {
	if sweep.get(path) != nil {
		return nil
	}
	if !slices.ContainsFunc(sweep, func(s result.Setting) bool { return strings.HasPrefix(s.Key, path+".") }) {
		return value
	}
	var items []json.RawMessage
	if json.Unmarshal(value, &items) == nil {
		for i := range items {
			items[i] = unswept(fmt.Sprint(path, ".", i), items[i], sweep)
			if items[i] == nil { // it keeps its place, since the others go by number
				items[i] = json.RawMessage(`"…"`)
			}
		}
		rest, _ := json.Marshal(items) // each came from JSON
		return rest
	}
	var kept result.Case
	for _, s := range objectOf(value) {
		s.Value = unswept(path+"."+s.Key, s.Value, sweep)
		if s.Value != nil {
			kept = append(kept, s)
		}
	}
	if kept == nil {
		return nil
	}
	rest, _ := json.Marshal(kept) // likewise
	return rest
}

// listInWords leaves out the brackets round a list.
func listInWords(value json.RawMessage) string {
	text := inWords(value)
	if value[0] == '[' {
		return strings.TrimSuffix(text[1:], "]")
	}
	return text
}
