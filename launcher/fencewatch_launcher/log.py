"""Reading the file to which every process's layer appends, in memory that does not grow with it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO

Record = dict[str, Any]


@dataclass
class Tally:
    """The reports of one rule."""
    first: Record
    count: int = 0

    @property
    def is_error(self) -> bool:
        return bool(self.first["severity"] == "error")


@dataclass
class Log:
    rules: dict[str, Tally] = field(default_factory=dict)
    processes: set[int] = field(default_factory=set)  # that loaded the layer
    damaged: int = 0
    removed: bool = False


def pieces(file: BinaryIO) -> Iterator[bytes]:
    rest = b""
    while block := file.read(65536):
        *whole, rest = re.split(b"\x02|(?<=\x03)", rest + block)
        yield from filter(None, whole)
    if rest:
        yield rest


def read(file: BinaryIO, copy: Callable[[bytes], None]) -> Log:
    """Counts the reports, and gives each one's line of JSON to `copy`."""
    log = Log()
    for piece in pieces(file):
        fields = piece.decode("utf-8", "surrogateescape").split("\x1f")
        if fields[10:] != ["\x03"] or not fields[2].isdigit():
            log.damaged += 1
            continue
        kind, _, pid, name, _, _, id_, severity, message, line, _ = fields
        log.processes.add(int(pid))
        if kind == "report":
            first = {"severity": severity, "message": message, "process": {"id": pid, "name": name}}
            log.rules.setdefault(id_, Tally(first)).count += 1
            copy(line.encode())
    return log
