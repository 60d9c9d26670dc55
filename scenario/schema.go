package scenario

import _ "embed" // for the schema

//go:embed schema.json
var schema string

// Schema returns the JSON Schema of a scenario, which gives editors completion.
func Schema() string { return schema }
