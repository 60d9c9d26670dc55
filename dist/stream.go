package dist

import (
	"encoding/binary"
	"math/bits"
	"math/rand/v2"
)

// Purpose names one of the independent streams of a replication. Keeping them
// apart lets two policies meet the same jobs.
type Purpose int

// The streams of a replication.
const (
	Arrivals   Purpose = iota // gaps and batch sizes
	Sizes                     // job sizes
	Routing                   // the policy's choices, and classes
	Timers                    // interruptions
	Delays                    // the network
	Keys                      // the keys of jobs, and their orders of the servers
	Classes                   // the classes of jobs outside a pool, and their servers
	Bursts                    // the states of bursty arrivals
	Timeouts                  // of each attempt
	Backoffs                  // the waits before retries
	RetrySizes                // the sizes of attempts after the first
	Starts                    // which servers have which lengths at time 0
	Splitting                 // the paths towards a rare loss
	Thinks                    // the users' thinking times
	Subsets                   // each dispatcher's order of the servers
	Calls                     // which steps are taken, and their waits
	Marks                     // of the jobs
)

// Stream is a source of random numbers. Make one with [NewStream] or
// [FromSource]. It implements [rand.Source], and is not safe for concurrent use.
//
// The generator is xoshiro256++ (Blackman and Vigna, "Scrambled Linear
// Pseudorandom Number Generators"). Words are made in blocks: the state stays in
// registers for a whole block, and a caller's own source costs no test per word.
type Stream struct {
	unread int
	block  [128]uint64
	state  [4]uint64
	source rand.Source
}

// NewStream returns the stream that a seed, a replication and a purpose name.
func NewStream(seed uint64, replication int, purpose Purpose) *Stream {
	// A cipher turns names that differ in one bit into unrelated states.
	var name [32]byte
	binary.LittleEndian.PutUint64(name[0:], seed)
	binary.LittleEndian.PutUint64(name[8:], uint64(replication))
	binary.LittleEndian.PutUint64(name[16:], uint64(purpose))
	cipher := rand.NewChaCha8(name)
	s := new(Stream)
	for i := range s.state {
		s.state[i] = cipher.Uint64()
	}
	return s
}

// FromSource returns a stream that takes its words from source. It reads ahead.
func FromSource(source rand.Source) *Stream { return &Stream{source: source} }

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	if s.unread == 0 {
		s.refill()
	}
	s.unread--
	return s.block[s.unread]
}

// Fill fills dst with the words that calls of Uint64 would give.
func (s *Stream) Fill(dst []uint64) {
	for len(dst) > 0 {
		if s.unread == 0 {
			s.refill()
		}
		words := s.block[max(0, s.unread-len(dst)):s.unread]
		for i, word := range words {
			dst[len(words)-1-i] = word
		}
		dst, s.unread = dst[len(words):], s.unread-len(words)
	}
}

func (s *Stream) refill() {
	s.unread = len(s.block)
	if s.source != nil {
		for i := len(s.block) - 1; i >= 0; i-- {
			s.block[i] = s.source.Uint64()
		}
		return
	}
	a, b, c, d := s.state[0], s.state[1], s.state[2], s.state[3]
	for i := len(s.block) - 1; i >= 0; i-- {
		s.block[i] = bits.RotateLeft64(a+d, 23) + a
		t := b << 17
		c ^= a
		d ^= b
		b ^= c
		a ^= d
		c ^= t
		d = bits.RotateLeft64(d, 45)
	}
	s.state = [4]uint64{a, b, c, d}
}

// Float64 returns a uniform number in [0, 1).
func (s *Stream) Float64() float64 { return unit(s.Uint64()) }

func unit(word uint64) float64 { return float64(int64(word>>11)) * 0x1p-53 }

// IntN returns a uniform integer in [0, n), with no bias. n must be positive.
//
// The high half of word × n is uniform once the 2⁶⁴ mod n lowest low halves are
// rejected (Lemire, "Fast Random Integer Generation in an Interval").
func (s *Stream) IntN(n int) int {
	bound := uint64(n)
	high, low := bits.Mul64(s.Uint64(), bound)
	if low < bound {
		for reject := -bound % bound; low < reject; {
			high, low = bits.Mul64(s.Uint64(), bound)
		}
	}
	return int(high)
}

// FillIntN fills dst with independent uniform integers in [0, n). It is faster
// than calling IntN for each. n must be positive.
func (s *Stream) FillIntN(dst []int, n int) {
	// With a small n, half a word is rarely rejected, so a word gives two draws.
	if n <= 1<<26 {
		bound := uint64(n)
		reject := uint32(1 << 32 % bound)
		for len(dst) >= 2 {
			if s.unread == 0 {
				s.refill()
			}
			filled := pairsInVectors(dst, s.block[:s.unread], bound, uint64(reject))
			unread := s.unread - filled/2
			for unread > 0 && filled < len(dst)-1 {
				unread--
				word := s.block[unread&(len(s.block)-1)]
				x, y := word>>32*bound, word&(1<<32-1)*bound
				if uint32(x) >= reject && uint32(y) >= reject {
					dst[filled], dst[filled+1] = int(x>>32), int(y>>32)
					filled += 2
				}
			}
			dst, s.unread = dst[filled:], unread
		}
	}
	for i := range dst {
		dst[i] = s.IntN(n)
	}
}
