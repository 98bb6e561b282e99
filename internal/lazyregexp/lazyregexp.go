package lazyregexp

import (
	"regexp"
	"sync"
)

// New gives a function that compiles the pattern once. It panics as regexp.MustCompile does.
func New(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
