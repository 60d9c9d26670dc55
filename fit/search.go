package fit

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/lbsim/lbsim/internal/limit"
	"github.com/lbsim/lbsim/system"
)

// margin is how far below the best a model's score may be.
const margin = 10

// endless is the model of a server at which no request ever waits.
var endless = Model{Discipline: system.FIFO, Slots: limit.Slots, Busy: 1}

// line is a row of models, numbered from the least capacity up, whose scores have one peak.
type line struct {
	model func(place int) Model
	tried []int // in order
}

// search scores models along lines.
type search struct {
	*scorer
	known Model
	lines []*line
}

// allowedModels returns a few models that span those which the log allows, and the best of them.
func (r *requests) allowedModels(known Model) (models []Model, best Model) {
	stated := Model{cmp.Or(known.Discipline, system.FIFO), max(1, known.Slots), cmp.Or(known.Busy, 1)}
	if stated == known || len(r.Arrivals) < FewestRequests {
		return []Model{stated}, stated
	}
	s := &search{scorer: r.newScorer(), known: known}
	for _, discipline := range []system.Discipline{system.FIFO, system.PS} {
		if known.Discipline == "" || known.Discipline == discipline {
			s.explore(discipline)
		}
	}
	all := s.allowed()
	if known.Slots > 0 && slices.Contains(all, stated) { // the plain reading of what was stated will do
		return []Model{stated}, stated
	}
	for _, l := range s.lines {
		s.findEdges(l, s.score(all[0])-margin)
	}
	return s.spanning(s.allowed())
}

// explore finds the peak of each line that the discipline needs.
func (s *search) explore(discipline system.Discipline) {
	most := min(s.peak+1, limit.Slots)
	if s.known.Slots == 0 {
		var grid []int
		for step := 1.0; int(step) < most; step = max(step+1, 1.4*step) {
			grid = append(grid, int(step), most-int(step)) // many slots show only near the most that were ever needed
		}
		s.climb(append(grid, most), func(slots int) Model { return Model{discipline, slots, cmp.Or(s.known.Busy, 1)} })
	}
	switch {
	case s.known.Busy != 0 && s.known.Slots == 0:
	case s.known.Slots > 0:
		s.score(Model{discipline, s.known.Slots, 1})
		s.varyBusy(discipline, s.known.Slots)
	default:
		peaks := map[int]float64{}
		for _, slots := range []int{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64} {
			if slots < most {
				peaks[slots] = s.varyBusy(discipline, slots)
			}
		}
		for grown := len(peaks) > 0; grown && len(peaks) < 24; {
			top := slices.MaxFunc(slices.Sorted(maps.Keys(peaks)), func(a, b int) int { return cmp.Compare(peaks[a], peaks[b]) })
			grown = false
			for _, slots := range []int{top - 1, top + 1} {
				if _, tried := peaks[slots]; !tried && slots > 0 && slots < most {
					peaks[slots], grown = s.varyBusy(discipline, slots), true
				}
			}
		}
	}
}

// varyBusy returns the best score of some slots with a busy share below 1, which falls in steps of 2%.
func (s *search) varyBusy(discipline system.Discipline, slots int) float64 {
	model := func(place int) Model {
		return Model{discipline, slots, rounded(math.Exp(-0.02 * float64(place)))}
	}
	grid := []int{4}
	for place := 20; place <= 300 && float64(slots)/model(place-20).Busy < 2*float64(s.peak); place += 20 {
		grid = append(grid, place)
	}
	return s.climb(grid, model)
}

// climb tries a grid, and then halves the gaps beside the best place. It returns the best score.
func (s *search) climb(grid []int, model func(int) Model) float64 {
	l := &line{model: model, tried: slices.Compact(slices.Sorted(slices.Values(grid)))}
	s.lines = append(s.lines, l)
	for {
		top := 0
		for i, place := range l.tried {
			if s.score(model(place)) > s.score(model(l.tried[top])) {
				top = i
			}
		}
		if after := l.halve(top); !l.halve(top-1) && !after {
			return s.score(model(l.tried[top]))
		}
	}
}

// halve adds the place between a tried one and the next, if there is any.
func (l *line) halve(i int) bool {
	if i < 0 || i+1 >= len(l.tried) || l.tried[i+1]-l.tried[i] < 2 {
		return false
	}
	l.tried = slices.Insert(l.tried, i+1, (l.tried[i]+l.tried[i+1])/2)
	return true
}

// findEdges tries places until it has those at which the score crosses a bound.
func (s *search) findEdges(l *line, bound float64) {
	for i := 0; i+1 < len(l.tried); {
		crosses := (s.score(l.model(l.tried[i])) >= bound) != (s.score(l.model(l.tried[i+1])) >= bound)
		if !crosses || !l.halve(i) {
			i++
		}
	}
}

// allowed returns the models that score near the best, which comes first.
func (s *search) allowed() []Model {
	if s.known.Slots == 0 {
		s.score(s.endless())
	}
	all := slices.SortedFunc(maps.Keys(s.scores), func(a, b Model) int {
		return cmp.Or(cmp.Compare(s.scores[b], s.scores[a]), a.Slots-b.Slots, cmp.Compare(b.Busy, a.Busy), cmp.Compare(a.Discipline, b.Discipline))
	})
	bound := s.scores[all[0]] - margin
	return slices.DeleteFunc(all, func(m Model) bool { return s.scores[m] < bound })
}

func (s *search) endless() Model {
	return Model{cmp.Or(s.known.Discipline, endless.Discipline), endless.Slots, cmp.Or(s.known.Busy, endless.Busy)}
}

// spanning returns the best model, the weakest of each discipline, and the strongest.
func (s *search) spanning(all []Model) (models []Model, best Model) {
	strength := map[Model]float64{}
	for _, m := range all {
		var total sum
		for _, one := range s.spells {
			s.recovery.run(m, one)
			for _, size := range s.recovery.sizes {
				total.add(max(0, size))
			}
		}
		strength[m] = float64(m.Slots) / (m.Busy * total.mean())
	}
	best = all[0]
	slices.SortStableFunc(all, func(a, b Model) int { return cmp.Compare(strength[a], strength[b]) })
	models = []Model{all[0], all[len(all)-1]}
	if i := slices.IndexFunc(all, func(m Model) bool { return m.Discipline != all[0].Discipline }); i >= 0 {
		models = append(models, all[i])
	}
	distinct := []Model{best}
	for _, m := range models {
		if !slices.ContainsFunc(distinct, m.near) {
			distinct = append(distinct, m)
		}
	}
	return distinct, best
}

// sameBusy is the factor within which busy shares are one model, measured with some noise.
const sameBusy = 1.045

func (m Model) near(other Model) bool {
	return m.Discipline == other.Discipline && m.Slots == other.Slots && max(m.Busy/other.Busy, other.Busy/m.Busy) < sameBusy
}
