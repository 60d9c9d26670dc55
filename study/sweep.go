package study

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/lbsim/lbsim/internal/digest"
	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/scenario"
	"github.com/lbsim/lbsim/sim"
)

// Sweep is the cases of a study, in order: one, or many. The zero value has none.
type Sweep struct{ source source }

// source gives cases by number, so that those of a large file are never all in memory.
type source interface {
	len() int
	// check refuses cases that do not go together.
	check() error
	// at returns a case, or why it is not valid.
	at(number int) (*member, error)
	// scenario returns the text that would run the cases again, if there is one.
	scenario() (json.RawMessage, error)
}

// member is one case, wherever it came from.
type member struct {
	timeUnit string
	settings result.Case
	system   sim.System
	options  sim.Options
	// speedup is what a scenario has already applied to the times of its trace, or 0.
	speedup float64
	// key names the case in a journal, or says why it cannot be kept in one.
	key func() (caseKey, error)
	// locate adds to an error where the setting that it is about was written.
	locate func(error) error
	// notices are from reading the case, for its result.
	notices result.Notices
}

// caseKey has two parts, so that replications are used again when only their number changes.
type caseKey struct {
	system  string // names all that a replication depends on, beside what package sim adds
	whole   string // names the rest of the case
	ownCode bool   // the case runs code that is not lbsim's
}

func (s Sweep) len() int {
	if s.source == nil {
		return 0
	}
	return s.source.len()
}

var errNotSingle = errors.New("sweep: has no meaning here; remove it, as --set sweep=null does")

// check refuses a sweep that a question cannot take.
func (s Sweep) check(single bool) error {
	_, fromFile := s.source.(fileSource)
	switch {
	case s.len() == 0:
		return errors.New("a study needs at least one case")
	case single && s.len() > 1 && fromFile:
		return errNotSingle
	case single && s.len() > 1:
		return fmt.Errorf("one case is needed here, not %d", s.len())
	}
	return s.source.check()
}

// only returns the case of a sweep that must have just one, and if asked its key.
func (s Sweep) only(keyed bool) (*member, caseKey, error) {
	if err := s.check(true); err != nil {
		return nil, caseKey{}, err
	}
	c, err := s.source.at(0)
	if err != nil || !keyed {
		return c, caseKey{}, err
	}
	key, err := c.key()
	return c, key, err
}

// FromFile returns the cases of a scenario file. Their result has the scenario too.
func FromFile(file *scenario.File) Sweep {
	if file == nil {
		return Sweep{}
	}
	return Sweep{fileSource{file}}
}

type fileSource struct{ file *scenario.File }

func (s fileSource) len() int { return s.file.Len() }

func (fileSource) check() error { return nil }

func (s fileSource) scenario() (json.RawMessage, error) { return s.file.JSON() }

func (s fileSource) at(number int) (*member, error) {
	c, err := s.file.Case(number)
	if err != nil {
		return nil, err
	}
	return memberOf(c)
}

func memberOf(c *scenario.Case) (*member, error) {
	m := &member{system: c.System, options: c.Options, locate: c.Locate, notices: c.Notices, timeUnit: c.TimeUnit}
	if c.System.Arrivals.Trace != nil {
		var stated struct {
			Arrivals struct{ Trace struct{ Speedup float64 } }
		}
		if err := json.Unmarshal(c.JSON, &stated); err != nil {
			return nil, err
		}
		m.speedup = stated.Arrivals.Trace.Speedup
	}
	m.settings = c.Settings
	m.key = func() (caseKey, error) {
		whole := fmt.Sprintf("%x", sha256.Sum256(c.JSON))
		return caseKey{system: c.Fingerprint(), whole: whole, ownCode: hasOwnCode(sim.Service(c.System))}, nil
	}
	return m, nil
}

// hasOwnCode reports whether a farm, or one of its services, is of some kind that is not lbsim's.
func hasOwnCode(farm sim.Service) bool {
	ownScaler := farm.Autoscale != nil && digest.Of(farm.Autoscale.Scaler).Foreign
	return digest.Of(farm.Policy).Foreign || farm.Order != nil || ownScaler || slices.ContainsFunc(farm.Services, hasOwnCode)
}
