package study

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lbsim/lbsim/result"
	"github.com/lbsim/lbsim/study/internal/journal"
)

// archive is a study's use of its journal: it decides which versions' work will do.
type archive struct {
	journal *journal.Journal
	reuse   bool
	// revision is the version of built-in work, and program that of work with a user's code.
	revision string
	program  func() (string, error)
	// others returns the other versions whose work may be used, the latest first. It
	// reads the whole journal, so it is called only once some work is missing.
	others func() []string

	answers, replications atomic.Int64 // of other versions, that were used
}

func openArchive(opts Options, warn func(string)) (*archive, error) {
	entries, err := journal.Open(opts.Journal, warn)
	if err != nil {
		return nil, err
	}
	a := &archive{journal: entries, reuse: opts.Reuse, revision: journal.Revision(), program: sync.OnceValues(journal.Program)}
	a.others = sync.OnceValue(func() []string {
		if a.reuse {
			versions := slices.Sorted(maps.Keys(a.otherEntries()))
			slices.Reverse(versions)
			return versions
		}
		if opts.Shard == 0 { // a thousand tasks must not each read the journal to say the same
			a.tellOfOthers(warn)
		}
		return nil
	})
	return a, nil
}

// otherEntries counts the entries of each version but ours.
func (a *archive) otherEntries() map[string]int {
	counts := a.journal.Versions()
	delete(counts, a.revision)
	if len(counts) > 0 {
		program, _ := a.program() // one that cannot be read has stored nothing
		delete(counts, program)
	}
	return counts
}

func (a *archive) tellOfOthers(warn func(string)) {
	total := 0
	for _, count := range a.otherEntries() {
		total += count
	}
	if total > 0 {
		warn(fmt.Sprintf("%d of the journal's entries are from another version of lbsim or of your own code, whose figures may differ: "+
			"they are kept, but not used; --reuse uses them", total))
	}
}

// reuseWarnings says what became of other versions' work.
func (a *archive) reuseWarnings() (warnings result.Notices) {
	answers, replications := a.answers.Load(), a.replications.Load()
	if answers+replications > 0 {
		warnings = append(warnings, result.Reused.Warning("reused %d case(s) and %d replication(s) that another version stored in the journal: "+
			"their figures are that version's, without what has been corrected or added since", answers, replications))
	}
	return warnings
}

// caseStore is one case's part of the journal. As a [share.Store] it keeps replications.
type caseStore struct {
	*archive
	version, scope string
	mixed          atomic.Bool // it has given out another version's replication
}

// storeOf returns the store of a case, whose answer may depend on another.
func (a *archive) storeOf(key, other caseKey) (*caseStore, error) {
	store := &caseStore{archive: a, version: a.revision, scope: key.system + other.system + " "}
	if key.ownCode || other.ownCode {
		program, err := a.program()
		if err != nil {
			return nil, fmt.Errorf("the journal needs to read this program: %w", err)
		}
		store.version = program
	}
	return store, nil
}

// loadAnswer returns a finished case. Another version's has just the rows that it had then.
func (s *caseStore) loadAnswer(key string) (json.RawMessage, bool) {
	stored, found := s.journal.Load(s.version, s.scope+key)
	if found {
		return stored, true
	}
	stored, found = s.loadOther(key)
	if found {
		s.answers.Add(1)
	}
	return stored, found
}

func (s *caseStore) saveAnswer(key string, answer json.RawMessage) error {
	version := s.version
	if s.mixed.Load() { // or a run without Reuse would take it for this version's work
		version += "+reused"
	}
	return s.journal.Save(version, s.scope+key, answer)
}

// Load implements [share.Store].
func (s *caseStore) Load(key string) (json.RawMessage, bool) {
	stored, found := s.journal.Load(s.version, s.scope+key)
	if found {
		return stored, true
	}
	stored, found = s.loadOther(key)
	if !found {
		return nil, false
	}
	s.replications.Add(1)
	s.mixed.Store(true)
	return stored, true
}

// Save implements [share.Store].
func (s *caseStore) Save(key string, replication json.RawMessage) error {
	return s.journal.Save(s.version, s.scope+key, replication)
}

func (s *caseStore) loadOther(key string) (json.RawMessage, bool) {
	for _, version := range s.others() {
		stored, found := s.journal.Load(version, s.scope+key)
		if found {
			return stored, true
		}
	}
	return nil, false
}
