package study

import (
	"context"
	"encoding/json"
	"maps"
	"strings"
	"sync"

	"github.com/lbsim/lbsim/internal/share"
	"github.com/lbsim/lbsim/policy"
	"github.com/lbsim/lbsim/sim"
)

// The fields that this version stores of a replication. What a replication holds is
// package sim's secret, so they are learnt from a tiny one.
var (
	steadyFields = sync.OnceValues(func() (fieldSet, error) {
		return sampleFields(nil, sim.Options{Warmup: 1, Length: 50})
	})
	transientFields = sync.OnceValues(func() (fieldSet, error) {
		return sampleFields(&sim.Transient{Until: 50}, sim.Options{})
	})
)

// hasEveryField reports whether a stored replication has all that this version would
// store. A field that it lacks would read as zero, and give figures that nobody measured.
func hasEveryField(stored json.RawMessage, transient bool) bool {
	sample := steadyFields
	if transient {
		sample = transientFields
	}
	wanted, noSample := sample()
	has, unreadable := fieldsOf(stored)
	return noSample == nil && unreadable == nil && has.covers(wanted)
}

func sampleFields(transient *sim.Transient, opts sim.Options) (fieldSet, error) {
	sys := sim.System{Clusters: []sim.Cluster{{Servers: 2}}, Arrivals: sim.Arrivals{Load: 0.5}, Policy: policy.Random{}, Transient: transient}
	sample := new(lastSaved)
	opts.Replications, opts.Engine = 1, sim.Event
	if _, err := sim.Run(share.With(context.Background(), share.Run{Store: sample}), sys, opts); err != nil {
		return nil, err
	}
	fields, err := fieldsOf(sample.value)
	// A replication with no inputs only costs its run the control variates.
	maps.DeleteFunc(fields, func(path string, _ bool) bool { return strings.HasPrefix(path, ".Inputs") })
	return fields, err
}

// lastSaved is a [share.Store] that never finds anything.
type lastSaved struct{ value json.RawMessage }

func (*lastSaved) Load(string) (json.RawMessage, bool) { return nil, false }

func (s *lastSaved) Save(_ string, value json.RawMessage) error {
	s.value = value
	return nil
}

// fieldSet has the path of each field in some JSON, such as ".Jobs.Lost", and whether
// it holds any fields itself.
type fieldSet map[string]bool

func fieldsOf(data json.RawMessage) (fieldSet, error) {
	var value any
	err := json.Unmarshal(data, &value)
	fields := fieldSet{}
	fields.add("", value)
	return fields, err
}

func (f fieldSet) add(path string, value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			f.add(path, item)
		}
	case map[string]any:
		f[path] = true
		for name, field := range value {
			inner := path + "." + name
			if !f[inner] {
				f[inner] = false
			}
			f.add(inner, field)
		}
	}
}

// covers reports whether f has every wanted field, but for those in lists that it leaves empty.
func (f fieldSet) covers(wanted fieldSet) bool {
	for path := range wanted {
		_, has := f[path]
		parent := path[:max(0, strings.LastIndex(path, "."))]
		if !has && (parent == "" || f[parent]) {
			return false
		}
	}
	return true
}
