"""Writing LLVM IR, and running LLVM."""
