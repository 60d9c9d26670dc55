// Package words puts cases, metrics, keys and numbers into words for people, so that
// tables, plots and reports agree.
package words

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lbsim/lbsim/result"
)

// Members returns a name for each case of a result.
func Members(members []result.Member) []string {
	cases := make([]result.Case, len(members))
	for i := range members {
		cases[i] = members[i].Label
	}
	return Cases(cases)
}

// Cases returns a name for each case, such as "sq d=2, load 0.9". Cases that
// differ get names that differ, and equal cases one name.
func Cases(cases []result.Case) []string {
	names, exact := make([]string, len(cases)), make([]string, len(cases))
	first, shared := map[string]string{}, map[string]bool{}
	for i, c := range cases {
		names[i], exact[i] = Case(c), verbatim(c)
		earlier, seen := first[names[i]]
		if !seen {
			first[names[i]] = exact[i]
		} else if earlier != exact[i] {
			shared[names[i]] = true
		}
	}
	for i, name := range names {
		if shared[name] {
			names[i] = exact[i]
		}
	}
	return names
}

// Case returns the name of one case. Use [Cases] where names must differ.
func Case(c result.Case) string {
	parts := make([]string, len(c))
	for i, s := range c {
		parts[i] = Setting(s.Key, s.Value)
	}
	return strings.Join(parts, ", ")
}

func verbatim(c result.Case) string {
	parts := make([]string, len(c))
	for i, s := range c {
		parts[i] = fmt.Sprintf("%s=%s", s.Key, s.Value)
	}
	return strings.Join(parts, ", ")
}

// Setting returns one key with its value, such as "load 0.9", "20 servers" or "round-robin".
func Setting(key string, value json.RawMessage) string {
	text := Value(value)
	switch {
	case text == none:
		return "no " + Key(key)
	case slices.Contains([]string{"policy", "policy.kind", "discipline", "candidate", "name"}, key):
		return text
	case (key == "servers" || key == "plan.servers") && text == "1":
		return "1 server"
	case (key == "servers" || key == "plan.servers") && strings.Trim(text, "0123456789") == "":
		return text + " servers"
	case strings.HasPrefix(key, "policy.") || strings.HasPrefix(key, "params."):
		return Key(key) + "=" + text
	}
	return Key(key) + " " + text
}

// Varied returns the name and the value of what a plan varies, as text.
func Varied(name string, value float64) (string, string) {
	if name == "servers" || name == "users" {
		return name, fmt.Sprint(int(value))
	}
	return name, fmt.Sprint(value)
}

// keyNames are the keys that would not be plain as they stand.
var keyNames = map[string]string{
	"size": "job size", "arrivals": "traffic", "view": "balancer's view", "transient": "period", "delay": "network delay",
	"eject": "ejection", "max_wait": "longest wait", "health": "health check after", "autoscale": "autoscaling", "params": "parameters",
}

// Section is [Key] for a key that stands as a label of its own.
func Section(path string) string { return cmp.Or(keyNames[path], Key(path)) }

var stepPath = regexp.MustCompile(`\bcalls\.(\d+)`)

// Key returns a key path in words: "arrivals.load" is "load", and "client.timeout" is "client timeout".
func Key(path string) string {
	for _, prefix := range []string{"arrivals.trace.", "arrivals.", "policy.", "params.", "run.", "plan.", "services."} {
		path = strings.TrimPrefix(path, prefix)
	}
	path = stepPath.ReplaceAllStringFunc(path, func(step string) string {
		number, _ := strconv.Atoi(strings.TrimPrefix(step, "calls.")) // it is digits
		return fmt.Sprint("step ", number+1)
	})
	return strings.NewReplacer(".", " ", "_", " ").Replace(path)
}

const none = "none"

// Value returns any value of a scenario in words: {"kind":"sq","d":2} is "sq d=2".
func Value(value json.RawMessage) string {
	text, _ := describe(value)
	return text
}

// describe also reports whether the text needs brackets inside another value.
func describe(value json.RawMessage) (text string, compound bool) {
	value = bytes.TrimSpace(value)
	var items []json.RawMessage
	switch {
	case len(value) == 0 || string(value) == "null":
		return none, false
	case value[0] == '"' && json.Unmarshal(value, &text) == nil:
		return text, false
	case value[0] == '[' && json.Unmarshal(value, &items) == nil:
		parts := make([]string, len(items))
		for i, item := range items {
			parts[i] = Value(item)
		}
		return "[" + strings.Join(parts, ", ") + "]", false
	case value[0] == '{':
		return object(value), true
	}
	return string(value), false
}

// object names an object by its kind, and then gives its other keys in their order.
func object(value json.RawMessage) string {
	in := json.NewDecoder(bytes.NewReader(value))
	_, _ = in.Token() // the opening brace
	var heads, parts []string
	for in.More() {
		key, err := in.Token()
		var member json.RawMessage
		if err != nil || in.Decode(&member) != nil {
			return string(value)
		}
		text, compound := describe(member)
		switch {
		case key == "kind" || key == "dist" || key == "name":
			heads = append(heads, text)
		case string(member) == "true":
			parts = append(parts, fmt.Sprint(key))
		case compound:
			parts = append(parts, fmt.Sprintf("%s=(%s)", key, text))
		default:
			parts = append(parts, fmt.Sprintf("%s=%s", key, text))
		}
	}
	if len(heads)+len(parts) == 0 {
		return "default"
	}
	return strings.Join(append(heads, parts...), " ")
}
