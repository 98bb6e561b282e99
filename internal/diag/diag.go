package diag

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Pos is a place in an input file. Lines and columns count from 1; zero means unknown.
type Pos struct {
	File         string
	Line, Column int
}

// String gives "file:line:column", without the parts that are unknown.
func (p Pos) String() string {
	s := p.File
	if p.Line > 0 {
		s += ":" + strconv.Itoa(p.Line)
		if p.Column > 0 {
			s += ":" + strconv.Itoa(p.Column)
		}
	}
	return s
}

// Sprintf puts the position in front of a message.
func (p Pos) Sprintf(format string, args ...any) string {
	return Errorf(p, format, args...).Error()
}

// Error is a fault in an input.
type Error struct {
	Pos   Pos
	Cause string
}

// Errorf makes an Error.
func Errorf(pos Pos, format string, args ...any) *Error {
	return &Error{pos, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Pos == (Pos{}) {
		return e.Cause
	}
	return e.Pos.String() + ": " + e.Cause
}

// maxShown keeps a badly broken file from filling the terminal.
const maxShown = 20

// Log collects errors and warnings in the order of their first report. A repeat is dropped,
// since one declaration is often visited once for each of its instances.
// The zero value is ready to use.
type Log struct {
	errors   []error
	warnings []string
	seen     map[string]bool
}

func (l *Log) isNew(key string) bool {
	if l.seen[key] {
		return false
	}
	if l.seen == nil {
		l.seen = map[string]bool{}
	}
	l.seen[key] = true
	return true
}

// Add records an error. It ignores nil, and takes joined errors apart.
func (l *Log) Add(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, part := range joined.Unwrap() {
			l.Add(part)
		}
	} else if err != nil && l.isNew("error "+err.Error()) {
		l.errors = append(l.errors, err)
	}
}

// Errorf records an error at a position.
func (l *Log) Errorf(pos Pos, format string, args ...any) {
	l.Add(Errorf(pos, format, args...))
}

// Warnf records a warning at a position.
func (l *Log) Warnf(pos Pos, format string, args ...any) {
	if text := pos.Sprintf(format, args...); l.isNew("warning " + text) {
		l.warnings = append(l.warnings, text)
	}
}

// Warnings returns the warnings, each with its position in front.
func (l *Log) Warnings() []string { return l.warnings }

// Err returns the errors as one, a line each, or nil if there are none.
func (l *Log) Err() error {
	if extra := len(l.errors) - maxShown; extra > 0 {
		return errors.Join(errors.Join(l.errors[:maxShown]...), fmt.Errorf("and %d more errors", extra))
	}
	return errors.Join(l.errors...)
}

// Few lists the first limit names, and counts the rest.
func Few(names []string, limit int) string {
	if len(names) <= limit {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
}
