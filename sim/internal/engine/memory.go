package engine

import "github.com/lbsim/lbsim/internal/model"

// What things take, in bytes. Those that live in a growing array are counted
// twice over, for the moment at which it is copied.
const (
	BytesPerWaitingJob = 2 * 24
	BytesPerPiece      = 2 * 112
	BytesPerFigure     = 400 // one level at one time: in a summary, an estimate and a row
)

// Footprint returns the bytes that an engine takes for each server, and for each job that is present.
func Footprint(m *model.Model, kind Kind, observed bool) (perServer, perJob float64) {
	switch {
	case kind == Occupancy:
		return 0, 0
	case kind == Direct && m.Features.Has(model.Slots):
		return 40 + 8*slotsAtHand, BytesPerWaitingJob
	case kind == Direct || isPlain(m, observed):
		return 50, BytesPerWaitingJob
	}
	return 200, BytesPerPiece
}
