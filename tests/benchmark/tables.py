"""Turns the figures into the Markdown of docs/contributing/performance.md."""

import os
import platform
import re
import subprocess
import textwrap
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from measure import Contender, Contenders

SIZES = (1, 10, 100, 1000, 10000)


@dataclass
class Row:
    work: str
    benchmark: str
    figure: str = "time"

    @property
    def key(self) -> str:
        return f"{self.benchmark}:{self.figure}"


CYCLE = Row("submit, wait, reset", "cycle")
FRAME = Row("a frame with semaphores", "semaphore_frame")
# The system's Khronos layer sometimes calls this an error, so it is compared only with the floor.
BY_TIMELINE = Row("the same, waiting for the timeline instead", "semaphore_frame_by_timeline")
STATUS = Row("vkGetFenceStatus, signaled", "status_signaled")
CREATE = Row("create and destroy", "create_destroy")
SYNC_FD = Row("submit, export a sync fd, import, wait, reset", "sync_fd_handover")
SEMAPHORE_FD = Row("the same with a semaphore, for which a second submit waits",
                   "semaphore_handover")

TIME_ROWS = (
    CYCLE,
    Row("the same, 2 threads on 2 queues", "cycle_two_threads"),
    Row("the same, one of 200,000 fences", "cycle_one_of_many"),
    Row("the same, each of 200,000 in turn", "cycle_each_of_many"),
    Row("the same, a fence that can be shared", "cycle_shareable"),
    Row("the same, once it is exported", "cycle_shared"),
    FRAME,
    Row("the same, with an exported fence", "semaphore_frame_shared"),
    STATUS,
    Row("vkGetFenceStatus, unsignaled", "status_unsignaled"),
    CREATE,
    SYNC_FD,
    SEMAPHORE_FD,
    Row("a frame of 16 commands on lavapipe", "frame"),
    Row("creating an instance and a device", "start_up"),
)

MEMORY_ROWS = (
    Row("for each fence", "per_fence", "bytes"),
    Row("for the process", "start_up", "bytes"),
)

GROWTH_ROWS = (
    Row("10 million cycles each of a plain and a shareable fence", "many_cycles", "bytes"),
    Row("10 million frames, waiting for the fence and never the timeline", "many_frames", "bytes"),
    Row("10 million frames, waiting for the timeline and never the fence",
        "many_frames_by_timeline", "bytes"),
    Row("10 million frames with no fence, never waited for", "many_frames_never_waited_for",
        "bytes"),
    Row("a million sync fd exports, never imported", "many_sync_exports", "bytes"),
    Row("100,000 opaque fd exports, never imported", "many_opaque_exports", "bytes"),
)
TRACED_GROWTH = Row("10 million calls while tracing", "many_calls", "bytes")

SCALING_ROWS = (
    Row("submit N fences, then wait and reset together; for each", "wait_and_reset"),
    Row("a frame, with N in flight", "frames_in_flight"),
    Row("the same, waiting for the timeline instead", "frames_in_flight_by_timeline"),
    Row("a frame, beside N other semaphores", "frame_among_semaphores"),
    Row("a frame, using each of N semaphores in turn", "frame_through_semaphores"),
    Row("submit N held-up batches on 16 queues, and search them for a deadlock; for each",
        "search_held_batches"),
    Row("importing an unknown opaque fd, after N exports", "import_among_exports"),
)

# With the number of calls that each makes.
TRACING_ROWS = ((CYCLE, 3), (FRAME, 3), (STATUS, 1), (CREATE, 2), (SYNC_FD, 5))

# With the benchmark that does the same job on lavapipe alone.
EMULATION_ROWS = (
    (Row("a frame whose fence is not shared", "private_frame"), "private_frame"),
    (Row("a frame whose fence was exported as an opaque fd", "shared_frame"), "private_frame"),
    (Row("a frame whose sync fd is exported, imported and waited for", "sync_fd_frame"),
     "private_frame"),
    (Row("two submits, with a semaphore's sync fd passed between them", "sync_fd_semaphore"),
     "private_semaphore"),
    (Row("a frame handed to another process, which answers", "hand_off_by_sync_fd"),
     "hand_off_after_waiting"),
)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 9.95 or value == 0 else f"{value:.1f}"


def quantity(value: float, key: str) -> str:
    units = ("ns", "µs", "ms") if key.endswith(":time") else ("B", "kB", "MB")
    power = sum(abs(value) >= limit for limit in (999.5, 999.5e3))
    return f"{number(value / 1000 ** power)} {units[power]}"


def typical(values: list[float], key: str) -> str:
    return quantity(median(values), key)


def ratio(numerators: list[float], denominators: list[float]) -> str:
    """The median and the range of the runs' own ratios."""
    if min(*numerators, *denominators) <= 0:
        return "within noise"
    ratios = [above / below for above, below in zip(numerators, denominators)]
    least, most = number(min(ratios)), number(max(ratios))
    return least if least == most else f"{number(median(ratios))} ({least} to {most})"


def table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def added(all_of: Contenders, contender: Contender, key: str) -> list[float]:
    """For each run, the figure less the same run's with no layer."""
    return [value - bare for value, bare in zip(contender.values(key), all_of.bare.values(key))]


def khronos_at_best(all_of: Contenders, key: str) -> list[float]:
    measured = [added(all_of, layer, key) for layer in all_of.khronos if layer.values(key)]
    return [min(run) for run in zip(*measured)]


def comparison(all_of: Contenders, subject: str, rows: tuple[Row, ...]) -> str:
    def line(row: Row) -> list[str]:
        ours, khronos = added(all_of, all_of.ours, row.key), khronos_at_best(all_of, row.key)
        columns = all_of.bare.values(row.key), ours, khronos
        return [row.work, *(typical(each, row.key) for each in columns), ratio(khronos, ours)]

    return table([subject, "no layer", "Fencewatch adds", "Khronos adds, at best",
                  "times cheaper"], [line(row) for row in rows])


def floor(all_of: Contenders) -> str:
    def line(row: Row) -> list[str]:
        least, ours = all_of.floor.values(row.key), all_of.ours.values(row.key)
        columns = all_of.bare.values(row.key), least, ours
        more = ratio(added(all_of, all_of.ours, row.key), added(all_of, all_of.floor, row.key))
        return [row.work, *(typical(each, row.key) for each in columns), ratio(ours, least), more]

    return table(["work", "no layer", "pass-through", "Fencewatch", "ratio of whole times",
                  "ratio of added times"],
                 [line(row) for row in (CYCLE, FRAME, BY_TIMELINE, STATUS, CREATE)])


def growth(all_of: Contenders) -> str:
    rows = [*((row, all_of.ours) for row in GROWTH_ROWS), (TRACED_GROWTH, all_of.tracing)]
    return table(["work", "growth"],
                 [[row.work, typical(layer.values(row.key), row.key)] for row, layer in rows])


def scaling(all_of: Contenders) -> str:
    def cell(row: Row, size: int) -> str:
        time = median(added(all_of, all_of.ours, f"{row.benchmark}/{size}:time"))
        return quantity(time / size if row.work.endswith("for each") else time, row.key)

    return table(["time added, where N is", *(f"{size:,}" for size in SIZES)],
                 [[row.work, *(cell(row, size) for size in SIZES)] for row in SCALING_ROWS])


def tracing(all_of: Contenders) -> str:
    def line(row: Row, calls: int) -> list[str]:
        off, on = added(all_of, all_of.ours, row.key), added(all_of, all_of.tracing, row.key)
        each = [(traced - plain) / calls for traced, plain in zip(on, off)]
        return [row.work, *(typical(values, row.key) for values in (off, on, each))]

    sustained = median(all_of.tracing.values(f"{TRACED_GROWTH.benchmark}:time")) / 10e6
    return (table(["work", "added, tracing off", "added, tracing on", "the trace, for each call"],
                  [line(*row) for row in TRACING_ROWS])
            + "\n\nOver 10 million calls without a pause, where the disk has to keep up, a traced "
            f"call takes {quantity(sustained, ':time')}.")


def emulation(all_of: Contenders) -> str:
    def line(row: Row, alone: str) -> list[str]:
        bare, emulated = all_of.bare.values(f"{alone}:time"), all_of.emulation.values(row.key)
        return [row.work, typical(bare, row.key), typical(emulated, row.key), ratio(emulated, bare)]

    return table(["work", "lavapipe alone", "with the emulation", "ratio"],
                 [line(*row) for row in EMULATION_ROWS])


def khronos_builds(all_of: Contenders) -> str:
    return table(["added by the Khronos layer", *(layer.name for layer in all_of.khronos)],
                 [[row.work, *(typical(added(all_of, layer, row.key), row.key)
                               for layer in all_of.khronos)]
                  for row in (CYCLE, FRAME, STATUS, CREATE, SYNC_FD)])


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def machine(all_of: Contenders, build: Path) -> str:
    names = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text(encoding="utf-8"))
    layer = build / "layer/validation/libVkLayer_fencewatch_validation.so"
    compiler = output_of("readelf", "-p", ".comment", layer).rpartition("]")[2]
    return textwrap.fill(
        f"The figures come from {len(all_of.ours.runs)} runs on {os.cpu_count()} cores of "
        f"{names[0] if names else platform.machine()}, under "
        f"{platform.freedesktop_os_release()['PRETTY_NAME']}, with "
        f"{re.sub(r':? [(].*[)]', '', compiler.strip())} and version "
        f"{output_of('pkg-config', '--modversion', 'vulkan')} of the loader.", 100)


def everything(all_of: Contenders, build: Path) -> dict[str, str]:
    """The text for each marked place in the page."""
    return {
        "machine": machine(all_of, build),
        "time": comparison(all_of, "work", TIME_ROWS),
        "floor": floor(all_of),
        "memory": comparison(all_of, "memory", MEMORY_ROWS),
        "growth": growth(all_of),
        "scaling": scaling(all_of),
        "tracing": tracing(all_of),
        "emulation": emulation(all_of),
        "khronos": khronos_builds(all_of),
    }
