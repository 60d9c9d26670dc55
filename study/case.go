package study

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/lbsim/lbsim/internal/digest"
	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/sim"
)

// Case is a system made in Go, and how hard to simulate it.
type Case struct {
	// Settings label the case's rows, and decide which cases are paired. They do not
	// change the System. All cases have the same keys in the same order, and no two
	// have the same values. A lone case needs none. See [Setting].
	Settings result.Case
	System   sim.System
	// Options go to the simulation, but for Workers, Memory and Progress,
	// which the study sets. Paired cases need the same Seed.
	Options sim.Options
	// Version is for the journal, which knows a case by every value in System and
	// Options, and by the program's bytes if any of them is your own code. It cannot see
	// the values that a func has captured, nor package variables. Put here any of those
	// that can differ between two uses of one journal, as in fmt.Sprint("slope ", slope).
	// A case that holds a func cannot go into a journal without a Version.
	Version string
}

// Setting returns one label of a [Case], such as Setting("arrivals.load", 0.9).
func Setting[T ~string | ~int | ~float64 | ~bool](key string, value T) result.Setting {
	text, err := json.Marshal(value)
	if err != nil { // JSON has no infinite numbers
		text = []byte(strconv.Quote(fmt.Sprint(value)))
	}
	return result.Setting{Key: key, Value: text}
}

// FromCases returns a sweep of systems made in Go.
func FromCases(cases ...Case) Sweep { return Sweep{caseList(slices.Clone(cases))} }

type caseList []Case

func (l caseList) len() int { return len(l) }

func (caseList) scenario() (json.RawMessage, error) { return nil, nil }

func (l caseList) check() error {
	if len(l) > limit.Cases {
		return fmt.Errorf("%d cases are over the limit of %d", len(l), limit.Cases)
	}
	sameKey := func(a, b result.Setting) bool { return a.Key == b.Key }
	notJSON := func(s result.Setting) bool { return !json.Valid(s.Value) }
	numbers := map[string]int{}  // by label
	seeds := map[string]uint64{} // by group of paired cases
	for i, c := range l {
		label, group := c.Settings.String(), pairGroup(c.Settings)
		twin, repeated := numbers[label]
		seed, paired := seeds[group]
		switch {
		case slices.ContainsFunc(c.Settings, notJSON):
			return fmt.Errorf("case %d has a setting whose value is not JSON: make it with study.Setting", i)
		case !slices.EqualFunc(c.Settings, l[0].Settings, sameKey):
			return fmt.Errorf("case %d (%s) must have the keys of case 0 (%s) in its Settings, in that order", i, label, l[0].Settings)
		case repeated:
			return fmt.Errorf("cases %d and %d have the same Settings (%s), so their rows could not be told apart", twin, i, label)
		case paired && seed != c.Options.Seed:
			return fmt.Errorf("case %d (%s) is paired with an earlier one, and so needs its seed, %d", i, label, seed)
		}
		numbers[label], seeds[group] = i, c.Options.Seed
	}
	return nil
}

func (l caseList) at(number int) (*member, error) {
	c := l[number]
	m := &member{system: c.System, options: c.Options, key: c.key, locate: func(err error) error { return err }}
	if len(c.Settings) > 0 {
		m.settings = c.Settings
	}
	_, err := c.System.Resolve()
	return m, c.labelled(err)
}

// labelled says which case an error is about.
func (c Case) labelled(err error) error {
	if err == nil || len(c.Settings) == 0 {
		return err
	}
	return fmt.Errorf("%s: %w", c.Settings, err)
}

func (c Case) key() (caseKey, error) {
	opts := c.Options
	if opts.Observe != nil || opts.Each != nil {
		return caseKey{}, c.labelled(errors.New("a journal cannot go with Options.Observe or Options.Each, which would not see the stored work"))
	}
	// A replication's own key has the seed, but not the generator.
	type replicated struct {
		System  sim.System
		Options sim.Options
	}
	system := digest.Of(replicated{c.System, sim.Options{Source: opts.Source, Paired: opts.Paired}})
	opts.Workers, opts.Memory, opts.Progress = 0, 0, nil
	key := caseKey{system: fmt.Sprintf("%s %q", system.Hex, c.Version), whole: digest.Of(opts).Hex, ownCode: system.Foreign}
	if system.Hidden == "" {
		return key, nil
	}
	if c.Version == "" {
		return caseKey{}, c.labelled(fmt.Errorf("a journal cannot see what Case%s depends on: say that in Case.Version", system.Hidden))
	}
	// Closures of one func look alike, but no two cases of a sweep have the same settings.
	key.system += " " + c.Settings.String()
	return key, nil
}
