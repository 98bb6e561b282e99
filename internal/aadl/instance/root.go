package instance

import "errors"

// Load instantiates the root of an AADL file.
func Load(path, _ string, _ []string) (*System, error) {
	return nil, errors.New(path + ": text cannot be instantiated yet")
}

type scope struct{}
type association struct{}
