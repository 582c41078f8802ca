"""A document as a page that steps through it: page.html, with the document as JSON inside it."""

from __future__ import annotations

import json
from pathlib import Path

from mlc.machines.tracing.documents import GAP, Document, walk


def as_page(document: Document) -> str:
    data = {
        "title": document.title,
        "before": [section[:2] for section in document.before],
        "after": [section[:2] for section in document.after],
        "columns": document.columns,
        "labels": document.labels,
        "rows": document.rows,
        "gap": GAP,
        "judgements": [
            [depth, each.rule, each.goal, each.result, each.omitted] for each, depth in walk(document.roots)
        ],
        "conclusion": document.conclusion,
        "isSuccess": document.is_success,
    }
    # With no `<` left, nothing in it can end the element or begin a comment.
    inside = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    return Path(__file__).with_name("page.html").read_text("utf-8").replace("/*DOCUMENT*/", inside)
