"""The passes that keep functions short for LLVM."""
