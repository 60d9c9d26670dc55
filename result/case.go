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
