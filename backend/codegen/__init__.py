"""Stack code to LLVM IR."""
