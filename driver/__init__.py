"""mlc, a native compiler for Mini-ML. The `mlc` command is its interface: every submodule is internal."""

__all__: list[str] = []
