package core

// What things take, in bytes. Those that live in a growing array are counted
// twice over, for the moment at which it is copied.
const (
	BytesPerWaitingJob = 2 * 32
	BytesPerBookedJob  = 2*32 + 24 // in an agenda, and in the list from which it is filed anew
	BytesPerPiece      = 2 * 168
	BytesPerSeat       = 48 + 2*20 // in a calendar
	BytesPerFigure     = 400       // one level at one time: in a summary, an estimate and a row
)
