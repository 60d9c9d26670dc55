package engine

import (
	"github.com/lbsim/lbsim/internal/model"
	"github.com/lbsim/lbsim/sim/internal/core"
	"github.com/lbsim/lbsim/sim/internal/fast"
)

// Footprint returns the bytes that an engine takes for each server, and for each job that is present.
func Footprint(m *model.Model, kind Kind, observed bool) (perServer, perJob float64) {
	switch {
	case kind == Occupancy:
		return 0, 0
	case kind == Direct && m.Features.Has(model.Slots):
		return 44 + 8*32, core.BytesPerWaitingJob
	case kind == Direct:
		return 50, core.BytesPerWaitingJob
	case isPlain(m, observed) && fast.HasPlainLines(m):
		return 50, core.BytesPerBookedJob
	case m.Pool != nil:
		return 200, core.BytesPerPiece
	case core.HasFixedSlots(m):
		return float64(70 + int(core.BytesPerSeat)<<core.SeatBits(m)), core.BytesPerPiece
	}
	return 300 + core.BytesPerSeat, core.BytesPerPiece
}
