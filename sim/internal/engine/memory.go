package engine

import "github.com/lbsim/lbsim/internal/model"

// What things take, in bytes. Those that live in a growing array are counted
// twice over, for the moment at which it is copied.
const (
	BytesPerWaitingJob = 2 * 32
	bytesPerBookedJob  = 2*32 + 24 // in an agenda, and in the list from which it is filed anew
	BytesPerPiece      = 2 * 168
	bytesPerSeat       = 48 + 2*20 // in a calendar
	BytesPerFigure     = 400       // one level at one time: in a summary, an estimate and a row
)

// Footprint returns the bytes that an engine takes for each server, and for each job that is present.
func Footprint(m *model.Model, kind Kind, observed bool) (perServer, perJob float64) {
	switch {
	case kind == Occupancy:
		return 0, 0
	case kind == Direct && m.Features.Has(model.Slots):
		return 44 + 8*32, BytesPerWaitingJob
	case kind == Direct:
		return 50, BytesPerWaitingJob
	case isPlain(m, observed) && hasPlainLines(m):
		return 50, bytesPerBookedJob
	case m.Pool != nil:
		return 200, BytesPerPiece
	case hasFixedSlots(m):
		return float64(70 + int(bytesPerSeat)<<seatBits(m)), BytesPerPiece
	}
	return 300 + bytesPerSeat, BytesPerPiece
}
