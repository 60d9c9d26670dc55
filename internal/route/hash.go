package route

import "math/bits"

// Hashed returns the server at some place, from 0, in a key's own order of the
// servers. The order may repeat a server, which changes nothing for a rule that takes
// the first that will do, and saves keeping a permutation for each key.
func Hashed(seed uint64, key, place, servers int) int {
	server, _ := bits.Mul64(mix(mix(seed+uint64(key)*goldenRatio)+uint64(place)*goldenRatio), uint64(servers))
	return int(server)
}

const goldenRatio = 0x9e3779b97f4a7c15

// mix is the finalizer of SplitMix64 (Steele, Lea and Flood, "Fast Splittable
// Pseudorandom Number Generators"). The seeds of hash/maphash cannot be chosen.
func mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
