"""Hugs-Hood (figure 5.4). Marks go on the closures that everyone shares, so it reports whatever anyone demands."""

from __future__ import annotations

from mlc.machines.lazy.stg_observing import MarkingInPlace
from mlc.machines.lazy.stg_report import Seen
from mlc.machines.lazy.stg_values import Value


class HugsHood(MarkingInPlace):
    rule = "observerH@"

    def seen_in(self, field: Value, label: str) -> Seen:
        """A field is one value to all the observers of a label."""
        return next((mark.seen for mark in field.marks if mark.label == label and not mark.unobserved), Seen())
