"""The exceptions of the Python API."""

from __future__ import annotations


class CompileError(Exception):
    """A refused program or file. `messages` holds what `mlc` would print, one string for each error."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*messages)
        self.messages = list(messages)

    def __str__(self) -> str:
        return "\n".join(self.messages)


class MiniMLError(Exception):
    """A Mini-ML exception that nothing handled. `name` is its constructor's, and `str` gives it with its arguments."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(name, text)
        self.name = name

    def __str__(self) -> str:
        return str(self.args[1])
