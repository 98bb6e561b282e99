package work

import "unsafe"

// Large makes a slice that will be read at random. Where the system allows, a long one gets large
// pages, which spare the processor most of its work of translating addresses.
func Large[T any](length int) []T {
	const worthwhile = 4 << 20
	s := make([]T, length)
	if bytes := length * int(unsafe.Sizeof(s[0])); bytes >= worthwhile {
		adviseLarge(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), bytes)) //nolint:gosec // the bytes of s, to name its pages
	}
	return s
}
