package result

import (
	"encoding/json"
	"fmt"
	"io"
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
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", " ")
	return encoder.Encode(out)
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
