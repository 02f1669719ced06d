#!/usr/bin/env python3
"""Check that the catalog, the checks, the tests and docs/rules.md agree on the rules."""

import argparse
import re
import sys
from pathlib import Path

from catalog import Rule, read_catalog

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs/rules.md"
MARKER = "<!-- From here on, written by: scripts/check_rules.py --write -->\n"


def ids_in(pattern: str) -> set[str]:
    return {found for source in ROOT.glob(pattern) for found in re.findall(
        r'"((?:VUID|UNASSIGNED|WARNING|INFO)-[\w-]+)"', source.read_text(encoding="utf-8"))}


def ids_triggered(folder: Path) -> set[str]:
    return {word for log in folder.iterdir() for word in log.read_text(encoding="utf-8").split()}


def table(title: str, rules: list[Rule]) -> str:
    rows = [f"| `{rule.id}` | {' '.join(filter(None, [rule.summary, rule.note]))} |\n"
            for rule in rules]
    return f"\n## {title}\n\n| id | rule |\n|---|---|\n" + "".join(rows)


def current_page(rules: list[Rule]) -> str:
    numbered = [rule for rule in rules if rule.id[-1].isdigit()]
    implicit = [rule for rule in rules if rule.id.startswith("VUID-") and rule not in numbered]
    own = [rule for rule in rules if not rule.id.startswith("VUID-")]
    introduction = PAGE.read_text(encoding="utf-8").partition(MARKER)[0]
    return (introduction + MARKER + table("Numbered rules", numbered)
            + table("Rules that have no VUID", own) + table("Implicit rules", implicit))


def find_faults(rules: list[Rule], triggered: set[str]) -> list[str]:
    listed = {rule.id for rule in rules}
    checked = ids_in("vuids/*.[ch]") | ids_in("layer/validation/hooks/*.c")
    faults = [f"{name}: reported by a check, but not in the catalog" for name in checked - listed]
    faults += [f"{name}: in the catalog, but no check reports it" for name in listed - checked]
    faults += [f"{name}: known to the launcher, but not in the catalog"
               for name in ids_in("launcher/*.c") - listed]
    faults += [f"{name}: no test triggered it" for name in listed - triggered]
    if len(listed) < len(rules):
        faults.append("the catalog has a rule twice")
    if PAGE.read_text(encoding="utf-8") != current_page(rules):
        faults.append("docs/rules.md is out of date: run scripts/check_rules.py --write")
    return sorted(faults)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    action = parser.add_mutually_exclusive_group(required=True)
    action.add_argument("log", type=Path, nargs="?",
                        help="the FENCEWATCH_TEST_RULE_LOG folder of a whole test run")
    action.add_argument("--write", action="store_true", help="rewrite the tables of docs/rules.md")
    arguments = parser.parse_args()

    rules = read_catalog(ROOT / "vuids/catalog.json")
    if arguments.write:
        PAGE.write_text(current_page(rules), encoding="utf-8")
        return
    faults = find_faults(rules, ids_triggered(arguments.log))
    if faults:
        sys.exit("\n".join(faults))
    print(f"All {len(rules)} rules are checked, tested and documented.")


if __name__ == "__main__":
    main()
