//go:build unix

package crosscheck

import (
	"os/exec"
	"syscall"
)

// endWithChildren has the time limit end all that a program has started, since PRISM is a script around Java.
func endWithChildren(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
