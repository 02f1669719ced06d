"""The targets, and the Markdown tables that set the figures against them."""

from dataclasses import dataclass

from measure import Contender

SIZES = (1, 10, 100, 1000, 10000)
FLAT_BYTES = 64 * 1024
STEADY_FACTOR = 3


@dataclass
class Row:
    work: str
    key: str
    target: float | None = None  # how many times cheaper than the Khronos layer's best


ROWS = (
    Row("submit, wait, reset", "cycle:time", 300),
    Row("the same, 2 threads on 2 queues", "cycle_two_threads:time", 300),
    Row("the same, one of 200,000 fences", "cycle_one_of_many:time", 300),
    Row("the same, each of 200,000 in turn", "cycle_each_of_many:time", 300),
    Row("the same, a fence that can be shared", "cycle_shareable:time", 100),
    Row("the same, once it is exported", "cycle_shared:time"),
    Row("vkGetFenceStatus, signaled", "status_signaled:time", 4),
    Row("vkGetFenceStatus, unsignaled", "status_unsignaled:time", 4),
    Row("create and destroy", "create_destroy:time", 6),
    Row("submit, export a sync fd, import, wait, reset", "sync_fd_handover:time", 2),
    Row("memory per fence", "per_fence:bytes", 1.5),
    Row("instance and device start-up", "start_up:time", 10),
    Row("resident memory", "start_up:bytes", 15),
    Row("a frame on lavapipe", "frame:time"),
)

FLAT_ROWS = (
    Row("10 million cycles each of a plain and a shareable fence", "many_cycles:bytes"),
    Row("a million sync fd exports, never imported", "many_sync_exports:bytes"),
    Row("a million opaque fd exports, never imported", "many_opaque_exports:bytes"),
)


def number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 else f"{value:.1f}"


def quantity(value: float, key: str) -> str:
    units = ("ns", "µs", "ms") if key.endswith(":time") else ("B", "kB", "MB")
    power = sum(abs(value) >= limit for limit in (1e3, 1e6))
    return f"{number(value / 1000 ** power)} {units[power]}"


def verdict(met: bool) -> str:
    return "yes" if met else "**no**"


def table(rows: list[list[str]]) -> str:
    """The first row is the heading."""
    widths = [max(len(cell) for cell in column) for column in zip(*rows)]
    rows = [rows[0], ["-" * width for width in widths], *rows[1:]]
    return "\n".join("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in rows)


@dataclass
class Results:
    bare: Contender
    ours: Contender
    khronos: list[Contender]

    def added(self, contender: Contender, key: str) -> float:
        return contender.figures[key] - self.bare.figures[key]

    def every_layer(self) -> str:
        layers = [self.ours, *self.khronos]
        rows = [["work", self.bare.name, *(f"added: {layer.name}" for layer in layers)]]
        for row in ROWS:
            added = (quantity(self.added(layer, row.key), row.key) for layer in layers)
            rows.append([row.work, quantity(self.bare.figures[row.key], row.key), *added])
        return table(rows)

    def flat_memory(self) -> str:
        rows = [["work", "growth", f"under {FLAT_BYTES // 1024} KiB"]]
        for row in FLAT_ROWS:
            growth = self.ours.figures[row.key]
            rows.append([row.work, quantity(growth, row.key), verdict(growth < FLAT_BYTES)])
        return table(rows)

    def scaling(self) -> str:
        """Steady means that the last tenfold step multiplies the time by less than 3."""
        rows = [["time added, where N is", *(f"{size:,}" for size in SIZES), "steady"]]
        for work, name, per_item in (
            ("submit N, then wait and reset together; per fence", "wait_and_reset", True),
            ("import an unknown opaque fd among N exports", "import_among_exports", False),
        ):
            times = [self.added(self.ours, f"{name}/{size}:time") / (size if per_item else 1)
                     for size in SIZES]
            rows.append([work, *(quantity(time, ":time") for time in times),
                         verdict(times[-1] < STEADY_FACTOR * times[-2])])
        return table(rows)

    def against_target(self, row: Row) -> list[str]:
        ours = self.added(self.ours, row.key)
        best = min(self.added(layer, row.key) for layer in self.khronos)
        ratio = number(best / ours) if ours > 0 and best > 0 else "within noise"
        judged = [f"{row.target:g}", verdict(ours * row.target <= best)] if row.target else ["", ""]
        return [row.work, quantity(ours, row.key), quantity(best, row.key), ratio, *judged]

    def targets(self) -> str:
        key = "frame:intercepted"
        ours = self.ours.figures[key]
        best = min(layer.figures[key] for layer in self.khronos)
        return table([
            ["work", "Fencewatch adds", "Khronos adds, at best", "times cheaper", "target", "met"],
            *map(self.against_target, ROWS),
            ["the frame's other calls, intercepted", f"{ours:.0f}", f"{best:.0f}", "", "none",
             verdict(ours == 0)],
        ])
