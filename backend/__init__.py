"""Internal: stack code to LLVM IR, object code and executables."""
