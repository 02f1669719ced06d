#!/usr/bin/env python3
"""Turn the settings' table.json into the parser's tables, a manifest, or the manual's tables."""

import argparse
import json
import os
import re
import sys
from pathlib import Path
from typing import Any

Json = dict[str, Any]

# For each kind of setting: Vulkan Configurator's type, and what completes "It accepts ...".
KINDS = {
    "bool": ("BOOL", "true, false, on, off, yes, no, 1 or 0"),
    "number": ("INT", "a whole number from 0 to 4294967295"),
    "flags": ("FLAGS", "a list of"),
    "choice": ("ENUM", "one of"),
    "path": ("SAVE_FILE", "a path"),
    "ids": ("LIST", "a list of full message names, and message numbers in hex (0x...) or decimal"),
    "uuid": ("STRING", "32 hex digits, with or without dashes"),
}
# What the manual's tables say instead, where its text gives the details.
BRIEF_KINDS = {"bool": "true or false", "number": "a number", "ids": "a list of messages"}


def load_table(path: Path) -> dict[str, list[Json]]:
    """Each layer's settings, with every optional member filled in."""
    table = json.loads(path.read_text(encoding="utf-8"))
    return {
        layer: [{"default": "", **setting,
                 "choices": table["keywords"].get(setting.get("keywords"), [])}
                for setting in settings]
        for layer, settings in table["layers"].items()}


def spellings(keyword: Json) -> list[str]:
    return [keyword[member] for member in ("name", "alias") if member in keyword]


def accepted(setting: Json) -> str:
    names = ", ".join(keyword["name"] for keyword in setting["choices"])
    return f"{KINDS[setting['kind']][1]} {names}".strip()


def variable_prefix(layer: str) -> str:
    return f"VK_FENCEWATCH_{layer.upper()}_"


def c_table(layer: str, settings: list[Json]) -> str:
    text = f'_Static_assert({len(settings)} <= 32, "too many settings");\n'
    rows = ""
    for setting in settings:
        key = setting["key"]
        keywords = "".join(f'    {{"{name}", {keyword["bits"]}}},\n'
                           for keyword in setting["choices"] for name in spellings(keyword))
        if keywords:
            text += f"static const SettingKeyword {key}[] = {{\n{keywords}    {{0}}}};\n"
        rows += (f'    {{"{key}", SETTING_{setting["kind"].upper()}, '
                 f'offsetof({layer.title()}Settings, {key}), "{setting["default"]}",\n'
                 f'     "{accepted(setting)}", {key if keywords else "NULL"}}},\n')
    keys = ", ".join(setting["key"] for setting in settings)
    return (f"{text}static const Setting {layer}_settings[] = {{\n{rows}    {{0}}}};\n"
            f'const SettingTable {layer}_table = {{"VK_LAYER_FENCEWATCH_{layer}", '
            f'"fencewatch_{layer}.", "{variable_prefix(layer)}",\n'
            f'    "{keys}", {layer}_settings}};\n')


def write_c(table: dict[str, list[Json]], arguments: argparse.Namespace) -> None:
    parts = ['/* Generated from table.json. */\n#include "settings/table.h"\n']
    parts += [c_table(layer, settings) for layer, settings in table.items()]
    rules = json.loads(arguments.catalog.read_text(encoding="utf-8"))["rules"]
    names = "".join(f'    "{rule["id"]}",\n' for rule in rules)
    parts.append(f"const char *const message_names[] = {{\n{names}    NULL}};\n")
    arguments.output.write_text("\n".join(parts), encoding="utf-8")


def configurator_flag(keyword: Json) -> Json:
    flag = {"key": keyword["name"], "label": keyword["label"],
            "description": keyword["description"]}
    if "platform" in keyword:
        flag["platforms"] = [keyword["platform"]]
    if keyword.get("hidden"):
        flag["view"] = "HIDDEN"
    return flag


def configurator_setting(layer: str, setting: Json) -> Json:
    kind, default = setting["kind"], setting["default"]
    if kind in ("bool", "number"):
        default = json.loads(default)
    elif kind in ("flags", "ids"):
        default = default.split(",") if default else []
    described = {"key": setting["key"], "env": variable_prefix(layer) + setting["key"].upper(),
                 "label": setting["label"], "description": setting["description"],
                 "type": KINDS[kind][0], "default": default}
    if setting["choices"]:
        described["flags"] = [configurator_flag(keyword) for keyword in setting["choices"]]
    if kind == "number":
        described["range"] = {"min": 0}
    if "needs" in setting:
        described["dependence"] = {"mode": "ALL",
                                   "settings": [{"key": setting["needs"], "value": True}]}
    return described


def write_manifest(table: dict[str, list[Json]], arguments: argparse.Namespace) -> None:
    windows = arguments.platform == "WINDOWS"
    name = arguments.layer
    manifest = json.loads(arguments.template.read_text(encoding="utf-8"))
    layer = manifest["layer"]
    # The loader takes a path as relative to the manifest only if it has the system's separator.
    folder = Path(os.path.relpath(arguments.library_folder, arguments.manifest_folder)).parts
    layer["library_path"] = ("\\" if windows else "/").join([*(folder or ["."]), arguments.library])
    layer["library_arch"] = arguments.bits
    layer["platforms"] = [arguments.platform]
    if "device_extensions" in layer:
        layer["device_extensions"] = layer["device_extensions"][arguments.platform]
    layer["features"] = {"settings": [configurator_setting(name, s) for s in table[name]]}
    arguments.output.write_text(json.dumps(manifest, indent=4) + "\n", encoding="utf-8")


def markdown_tables(table: dict[str, list[Json]]) -> dict[str, str]:
    """A table for each layer and for each set of keywords, by name."""
    tables = {}
    for layer, settings in table.items():
        tables[layer] = "| key | default | accepts | meaning |\n|---|---|---|---|\n"
        for setting in settings:
            default = f"`{setting['default']}`".replace(",", "`, `").replace("``", "unset")
            accepts = BRIEF_KINDS.get(setting["kind"], KINDS[setting["kind"]][1])
            if setting["choices"]:
                accepts += " the " + setting["keywords"].replace("_", " ") + " below"
                tables[setting["keywords"]] = "| keyword | meaning |\n|---|---|\n" + "".join(
                    f"| `{'` or `'.join(spellings(keyword))}` | {keyword['description']} |\n"
                    for keyword in setting["choices"])
            tables[layer] += (f"| `{setting['key']}` | {default} | {accepts} | "
                              f"{setting['description']} |\n")
    return tables


def write_docs(table: dict[str, list[Json]], arguments: argparse.Namespace) -> None:
    page = old = arguments.page.read_text(encoding="utf-8")
    for name, rows in markdown_tables(table).items():
        marker = f"<!-- table.json: {name} -->\n"
        found = re.search(re.escape(marker) + r"(\|.*\n)*", page)
        if not found:
            sys.exit(f"{arguments.page} lacks the line {marker}")
        page = page[:found.start()] + marker + rows + page[found.end():]
    if page != old and arguments.check:
        sys.exit(f"{arguments.page} is out of date. Run: scripts/settings_table.py "
                 "layer/common/settings/table.json docs docs/settings.md")
    if page != old:
        arguments.page.write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    commands = parser.add_subparsers(required=True)

    source = commands.add_parser("c", help="write the parser's tables")
    source.add_argument("catalog", type=Path)
    source.add_argument("output", type=Path)
    source.set_defaults(write=write_c)

    manifest = commands.add_parser("manifest", help="fill in a template from json/")
    manifest.add_argument("layer")
    manifest.add_argument("platform", choices=["LINUX", "WINDOWS"])
    manifest.add_argument("bits", choices=["32", "64"])
    manifest.add_argument("library", help="its file name")
    for name in ("template", "output", "manifest_folder", "library_folder"):
        manifest.add_argument(name, type=Path)
    manifest.set_defaults(write=write_manifest)

    docs = commands.add_parser("docs", help="update the tables of a page")
    docs.add_argument("page", type=Path)
    docs.add_argument("--check", action="store_true", help="fail instead of updating")
    docs.set_defaults(write=write_docs)

    arguments = parser.parse_args()
    arguments.write(load_table(arguments.table), arguments)


if __name__ == "__main__":
    main()
