"""The rule catalog, vuids/catalog.json, as the generator and the rule check read it."""

import json
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Rule:
    id: str
    severity: str
    summary: str
    cause: str
    fix: str
    note: str | None = None
    # The id under which older registries have the rule's text.
    formerly: str | None = None


def read_catalog(path: Path) -> list[Rule]:
    return [Rule(**entry) for entry in json.loads(path.read_text(encoding="utf-8"))["rules"]]
