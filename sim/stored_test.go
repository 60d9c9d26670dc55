package sim

import (
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/lbsim/lbsim/sim/internal/estimate"
	"github.com/lbsim/lbsim/sim/internal/rare"
)

// fieldsOf adds to a list the fields of each struct that a type holds.
func fieldsOf(t reflect.Type, list map[string]string) {
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		fieldsOf(t.Elem(), list)
	case reflect.Struct:
		var names []string
		for field := range t.Fields() {
			if field.IsExported() {
				names = append(names, field.Name)
				if field.Name != "Services" { // which are summaries again
					fieldsOf(field.Type, list)
				}
			}
		}
		list[t.Name()] = strings.Join(names, " ")
	default:
	}
}

func TestStoredFieldsAreThoseOfTheirRevision(t *testing.T) {
	byRevision := map[string]map[string]string{"": {
		"Summary":   "Span Area Held InUse Drift Jobs Classes Windows Empty Idle Positions Snapshots Readings Inputs Events Paid PaidSquared Present Messages StepTimes Services",
		"Tally":     "Arrived Lost Finished Response Wait Times Joined Untimed Attempts Hits Waits Over Slowdown Sized",
		"Histogram": "Zero First Bins",
		"Window":    "Jobs Classes",
		"Position":  "Finished Response",
		"Snapshot":  "Count Held InUse VirtualWait Paid Present",
		"Input":     "Expected Excess Variance Fourth Claimed",
		"Sample":    "Lost Arrived Squares Events",
	}}
	fields := map[string]string{}
	fieldsOf(reflect.TypeFor[estimate.Summary](), fields)
	fieldsOf(reflect.TypeFor[rare.Sample](), fields)
	assert.Equal(t, byRevision[storedRevision], fields,
		"old work would read a new field as 0: state a new storedRevision, unless only systems with a new feature fill the field")
}
