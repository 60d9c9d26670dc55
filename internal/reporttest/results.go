// Package reporttest has the made-up results that the tests of the report share with those in a browser.
package reporttest

import (
	"encoding/json"
	"fmt"

	"github.com/lbsim/lbsim/result"
)

// Markup is a name that would end an attribute, a chart and a script, if it were not escaped.
const Markup = `"'></svg></script><img src=x onerror=f()>&lt;`

// Quoted returns a text as JSON.
func Quoted(text string) json.RawMessage {
	value, _ := json.Marshal(text) // a string always has an encoding
	return value
}

// Response returns a case's simulated mean response, with an interval of ±0.5.
func Response(c result.Case, value float64) result.Row {
	return result.Row{
		Case: c, Key: result.Key{Metric: result.Response, Group: result.All}, Method: result.Simulation,
		Value: value, Low: result.Some(value - 0.5), High: result.Some(value + 0.5),
	}
}

// ThreeCases is a sweep that has a name wherever a user can put one.
func ThreeCases(name string) *result.Result {
	res := &result.Result{
		Scenario: fmt.Appendf(nil, `{"name":%s,"servers":[{"name":%[1]s,"count":2}]}`, Quoted(name)),
		Warnings: []string{name + " warns"},
		Notes:    []string{name + " notes"},
	}
	for i, value := range []float64{100, 9.5, 20} {
		whole := Response(result.Case{{Key: "policy", Value: Quoted(name + " " + "abc"[i:i+1])}}, value)
		class := whole
		class.Group = name
		res.Rows = append(res.Rows, whole, class)
	}
	return res
}
