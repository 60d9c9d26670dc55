package huge

import "syscall"

func advise(pages []byte) { _ = syscall.Madvise(pages, syscall.MADV_HUGEPAGE) } // it is only a hint
