package aaxl

import (
	"errors"

	"faultnet/aadl"
)

// Read reads an instance file and finds its sources.
func Read(path string, _ aadl.Options) (*aadl.Instance, error) {
	return nil, errors.New(path + ": instance files cannot be read yet")
}
