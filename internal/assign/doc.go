// Package assign reads NAME=VALUE, as flags and parameter files give it.
package assign
