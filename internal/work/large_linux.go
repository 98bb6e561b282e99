package work

import "syscall"

// adviseLarge is only a hint, so a refusal does no harm.
func adviseLarge(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
