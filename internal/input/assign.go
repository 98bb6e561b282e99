package input

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"faultnet/internal/diag"
	"faultnet/internal/units"
)

// ParseAssignment reads NAME=VALUE, where the value is a bare number.
func ParseAssignment(assignment string) (name string, value float64, err error) {
	name, number, err := cutAssignment(assignment)
	if err != nil {
		return "", 0, err
	}
	value, err = strconv.ParseFloat(number, 64)
	if err != nil || math.IsNaN(value) || math.IsInf(value, 0) {
		return "", 0, fmt.Errorf("the value of %s must be a finite number such as 2.5e-6, not %q", name, number)
	}
	return name, value, nil
}

// ParseQuantity reads NAME=VALUE, where the value is one that [units.Parse] takes.
func ParseQuantity(assignment string) (name, value string, err error) {
	if name, value, err = cutAssignment(assignment); err != nil {
		return "", "", err
	}
	if _, err := units.Parse(value); err != nil {
		return "", "", fmt.Errorf("the value of %s: %w", name, err)
	}
	return name, value, nil
}

func cutAssignment(assignment string) (name, value string, err error) {
	at := strings.LastIndexByte(assignment, '=')
	if at < 0 || strings.TrimSpace(assignment[:at]) == "" {
		return "", "", errors.New("expected NAME=VALUE, as in psu.Failure=1e-5")
	}
	return strings.TrimSpace(assignment[:at]), strings.TrimSpace(assignment[at+1:]), nil
}

// ReadAssignments reads a file of NAME=VALUE lines. A comment starts with # or --.
func ReadAssignments(path string) (map[string]string, error) {
	content, err := ReadText(path)
	if err != nil {
		return nil, err
	}
	var log diag.Log
	values, lines := map[string]string{}, map[string]int{}
	for i, line := range strings.Split(content, "\n") {
		line, _, _ = strings.Cut(line, "#")
		line, _, _ = strings.Cut(line, "--")
		if strings.TrimSpace(line) == "" {
			continue
		}
		at := diag.Pos{File: path, Line: i + 1, Column: 1}
		switch name, value, err := ParseQuantity(line); {
		case err != nil:
			log.Errorf(at, "%v", err)
		case lines[name] > 0:
			log.Errorf(at, "%s already has a value, on line %d", name, lines[name])
		default:
			values[name], lines[name] = value, at.Line
		}
	}
	if err := log.Err(); err != nil {
		return nil, err
	}
	return values, nil
}
