package result

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/lbsim/lbsim/internal/visible"
)

const formatVersion = 1

type stored struct {
	Version int `json:"version"`
	Result
}

// WriteJSON writes the result as one JSON object, marked with its format's version.
func (r *Result) WriteJSON(w io.Writer) error {
	out := stored{Version: formatVersion, Result: *r}
	if out.Rows == nil {
		out.Rows = Rows{}
	}
	if out.Warnings == nil {
		out.Warnings = []string{}
	}
	// An encoder holds all of its text in memory, twice. So it gets only the first item
	// of each long list, and the others are written after that one, each by itself.
	out.Rows = out.Rows[:min(1, len(r.Rows))]
	out.Checks = out.Checks[:min(1, len(r.Checks))]
	var outline bytes.Buffer
	if err := newEncoder(&outline, "").Encode(out); err != nil {
		return err
	}
	buffered := bufio.NewWriter(w)
	if err := completeList(buffered, &outline, "rows", r.Rows); err != nil {
		return err
	}
	if err := completeList(buffered, &outline, "checks", r.Checks); err != nil {
		return err
	}
	_, _ = outline.WriteTo(buffered) // Flush has any error
	return buffered.Flush()
}

func newEncoder(w io.Writer, margin string) *json.Encoder {
	encoder := json.NewEncoder(visible.Writer{To: w})
	encoder.SetEscapeHTML(false)
	encoder.SetIndent(margin, " ")
	return encoder
}

// completeList writes the outline as far as the first item of a list, and then the other items.
func completeList[T Row | Check](w *bufio.Writer, outline *bytes.Buffer, name string, items []T) error {
	if len(items) < 2 {
		return nil
	}
	// Only the result's own fields are indented by one space.
	start := bytes.Index(outline.Bytes(), []byte("\n \""+name+"\": ["))
	end := start + bytes.Index(outline.Bytes()[start:], []byte("\n ]"))
	_, _ = w.Write(outline.Next(end)) // the next write has any error
	var item bytes.Buffer
	encoder := newEncoder(&item, "  ")
	for i := 1; i < len(items); i++ {
		item.Reset()
		item.WriteString(",\n  ")
		if err := encoder.Encode(&items[i]); err != nil {
			return err
		}
		if _, err := w.Write(bytes.TrimSuffix(item.Bytes(), []byte("\n"))); err != nil {
			return err
		}
	}
	return nil
}

// ReadJSON reads what [Result.WriteJSON] wrote.
func ReadJSON(r io.Reader) (*Result, error) {
	var in stored
	if err := json.NewDecoder(r).Decode(&in); err != nil {
		return nil, fmt.Errorf("reading a result: %w", err)
	}
	if in.Version != formatVersion {
		return nil, fmt.Errorf("the result has format version %d, and this lbsim reads version %d", in.Version, formatVersion)
	}
	return &in.Result, nil
}
