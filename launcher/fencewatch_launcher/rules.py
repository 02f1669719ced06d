"""The installed catalog of rules: finding one as users name it, and explaining it."""

import difflib
import json
import re
import textwrap
from pathlib import Path
from typing import Any

from . import status

Rule = dict[str, Any]


def load(data: Path) -> list[Rule]:
    path = data / "fencewatch/rules.json"
    try:
        return list(json.loads(path.read_text(encoding="utf-8"))["rules"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise status.Failure(f"cannot read the rules in {path}: {error}") from error


def is_named(rule: Rule, name: str) -> bool:
    """By its id, the number that ends the id, or its message number (hex, unsigned or signed)."""
    if re.fullmatch(r"[0-9]{1,5}", name):
        return str(rule["id"]).endswith("-" + name.zfill(5))
    if re.fullmatch(r"-?[0-9]{1,10}|0x[0-9a-f]{1,8}", name):
        return bool(int(name, 16 if "x" in name else 10) % 2**32 == rule["number"] % 2**32)
    return bool(rule["id"].lower() == name)


def find(rules: list[Rule], name: str) -> list[Rule]:
    """The rules of that name, or else those with it in their id. Fails if there are none."""
    wanted = name.strip().lower()
    found = ([rule for rule in rules if is_named(rule, wanted)]
             or [rule for rule in rules if wanted in rule["id"].lower() and not wanted.isdigit()])
    if found:
        return found
    close = difflib.get_close_matches(name, [rule["id"] for rule in rules])
    hint = "".join(f"\n  {id_}" for id_ in close)
    raise status.Failure(f'no rule is called "{name}"; "fencewatch explain" lists them all.'
                         + (f" The closest:{hint}" if close else ""), status.USAGE)


def expected_id(rules: list[Rule], name: str) -> str:
    """An expectation names one rule exactly, so that a new rule cannot change what it means."""
    found = find(rules, name)
    if len(found) == 1 and is_named(found[0], name.strip().lower()):
        return str(found[0]["id"])
    raise status.Failure(f'--expect "{name}" must name exactly one rule. Use a full id:'
                         + "".join(f"\n  {rule['id']}" for rule in found), status.USAGE)


def indented(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="  ",
                         break_long_words=False, break_on_hyphens=False)


def describe(rule: Rule) -> str:
    sections = {"Usual cause": "cause", "Fix": "fix", "Note": "note",
                "The Vulkan specification states": "text", "Link": "url"}
    parts = [f"{rule['id']} ({rule['severity']}, 0x{rule['number'] % 2**32:08x})\n"
             + indented(rule["summary"])]
    parts += [f"{title}:\n{indented(rule[key])}" for title, key in sections.items()
              if rule.get(key)]
    return "\n\n".join(parts)


def explain(rules: list[Rule]) -> str:
    """One rule in full, or a list to choose from."""
    if len(rules) == 1:
        return describe(rules[0])
    return "\n".join(f"{rule['id']}\n{indented(rule['summary'])}" for rule in rules)
