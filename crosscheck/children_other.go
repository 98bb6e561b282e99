//go:build !unix

package crosscheck

import "os/exec"

// endWithChildren leaves the default, which ends only the program itself.
func endWithChildren(*exec.Cmd) {}
