package aaxl_test

import (
	"testing"

	"faultnet/aadl"
	"faultnet/aaxl"
	"faultnet/internal/aadl/instance"
)

func read(t *testing.T, path string, options aadl.Options) *instance.System {
	t.Helper()
	i, err := aaxl.Read(path, options)
	if err != nil {
		t.Fatal(err)
	}
	return instance.Unwrap(i)
}
