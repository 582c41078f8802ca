"""The runtime's Python to LLVM IR."""
