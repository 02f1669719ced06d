"""Reading the file to which every process's layer appends, in memory that does not grow with it."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, BinaryIO, Optional

FORMAT_VERSION = 1
LONGEST_LINE = 16 * 1024 * 1024
# Cannot occur inside a record, where a string's quotation marks are escaped.
RECORD_START = b'{"format_version":'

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
    """Lines, split again where a record follows one that was cut short."""
    while line := file.readline(LONGEST_LINE):
        before, *records = line.strip().split(RECORD_START)
        if before:
            yield before
        yield from (RECORD_START + record for record in records)


def parse(piece: bytes) -> Optional[Record]:
    try:
        record: Record = json.loads(piece.decode("utf-8"))
        texts = ["event"] if "event" in record else ["id", "severity", "message"]
        whole = (record["format_version"] == FORMAT_VERSION
                 and isinstance(record["process"]["id"], int)
                 and all(isinstance(record[name], str) for name in texts))
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    return record if whole else None


def read(file: BinaryIO, copy: Callable[[bytes], None]) -> Log:
    """Counts the reports, and gives each line of them to `copy`."""
    log = Log()
    for piece in pieces(file):
        record = parse(piece)
        if record is None:
            log.damaged += 1
            continue
        log.processes.add(record["process"]["id"])
        if "event" in record:
            continue
        log.rules.setdefault(record["id"], Tally(record)).count += 1
        copy(piece + b"\n")
    return log
