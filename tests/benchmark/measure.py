"""Runs the benchmark program under a layer, and reads its figures."""

import json
import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

CHROMIUM_LAYER = Path("/usr/lib/chromium/libVkLayer_khronos_validation.so")
KHRONOS = "VK_LAYER_KHRONOS_validation"
TRACE_FILENAME = "VK_FENCEWATCH_VALIDATION_TRACE_FILENAME"
ON_LAVAPIPE = ("lavapipe/", "sharing/", "processes/")

Figures = dict[str, float]


@dataclass
class Contender:
    """A layer and its settings, with one set of figures for each run.

    A figure's key is "benchmark:time" or "benchmark:counter"."""

    name: str
    environment: dict[str, str]
    runs: list[Figures] = field(default_factory=list)

    def keep(self, run: int, key: str, value: float) -> None:
        """Within a run, the least value is the one that the machine disturbed least."""
        while len(self.runs) <= run:
            self.runs.append({})
        self.runs[run][key] = min(value, self.runs[run].get(key, value))

    def values(self, key: str) -> list[float]:
        return [figures[key] for figures in self.runs if key in figures]


def khronos_contenders(scratch: Path) -> list[Contender]:
    """The system's Khronos layer, and Chromium's newer one if it is installed."""
    builds: dict[str, dict[str, str]] = {"system": {"BENCHMARK_LAYER": KHRONOS}}
    if CHROMIUM_LAYER.exists():
        layer = {
            "name": KHRONOS,
            "type": "GLOBAL",
            "library_path": str(CHROMIUM_LAYER),
            "api_version": "1.3.0",
            "implementation_version": "1",
            "description": "The Khronos layer that comes with Chromium",
            "instance_extensions": [{"name": "VK_EXT_validation_features", "spec_version": "2"}],
        }
        manifest = {"file_format_version": "1.2.0", "layer": layer}
        (scratch / "khronos.json").write_text(json.dumps(manifest), encoding="utf-8")
        builds["Chromium's"] = {"BENCHMARK_LAYER": KHRONOS, "VK_LAYER_PATH": str(scratch)}
    variants: dict[str, dict[str, str]] = {"": {}, ", lean": {"BENCHMARK_LEAN": "1"}}
    return [
        Contender(name + suffix, environment | extra)
        for name, environment in builds.items()
        for suffix, extra in variants.items()
    ]


class Contenders:
    """Everything that is compared."""

    def __init__(self, build: Path, scratch: Path) -> None:
        def built(layer: str, folder: str = "json") -> dict[str, str]:
            return {"BENCHMARK_LAYER": f"VK_LAYER_FENCEWATCH_{layer}",
                    "VK_LAYER_PATH": str(build / folder)}

        self.bare = Contender("no layer", {})
        self.floor = Contender("pass-through",
                               built("pass_through", "tests/benchmark/pass_through.json"))
        self.ours = Contender("Fencewatch", built("validation"))
        self.tracing = Contender("tracing", built("validation") | {
            TRACE_FILENAME: str(scratch / "trace.json"),
            "VK_FENCEWATCH_VALIDATION_TRACE_SIZE_LIMIT_MB": "0"})
        self.emulation = Contender("emulation", built("emulation"))
        self.khronos = khronos_contenders(scratch)


def lavapipe() -> Path:
    for manifest in sorted(Path("/usr/share/vulkan/icd.d").glob("lvp_icd*.json")):
        if "i686" not in manifest.name:
            return manifest
    sys.exit("The benchmark needs lavapipe: run scripts/setup tests")


def remove_trace(path: Path) -> None:
    """A trace ends when the disk is full, and would then seem to cost nothing."""
    has_room = shutil.disk_usage(path.parent).free > 100e6
    if not path.exists() or not has_room:
        sys.exit(f"The trace was not written in full. It needs 4 GB in {path.parent}: set TMPDIR.")
    path.unlink()


@dataclass
class Runner:
    """Starts a process for each measurement, since the Khronos layer's settings are process-wide.

    A `pattern` matches the start of a benchmark's name, such as "calls/cycle/"."""

    build: Path
    scratch: Path
    quick: bool = False
    run: int = 0

    def start(self, contender: Contender, pattern: str, options: list[str],
              wrapper: tuple[str, ...] = (), **variables: str) -> str:
        """Returns the program's error output."""
        folder = self.build / "tests/benchmark"
        driver = lavapipe() if pattern.startswith(ON_LAVAPIPE) else folder / "null_driver.json"
        disturbing = ("VK_", "BENCHMARK_", "FENCEWATCH_", "XDG_", "MALLOC_", "NULL_DRIVER_")
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith(disturbing)}
        environment |= contender.environment | variables | {
            "HOME": str(self.scratch),
            "XDG_RUNTIME_DIR": str(self.scratch),
            "VK_DRIVER_FILES": str(driver),
            "VK_LOADER_LAYERS_DISABLE": "~implicit~",
        }
        if self.quick:
            environment["BENCHMARK_QUICK"] = "1"
        command = [*wrapper, str(folder / "fence_benchmark"), f"--benchmark_filter=^{pattern}"]
        done = subprocess.run(command + options, env=environment, cwd=self.scratch, text=True,
                              capture_output=True, errors="replace", check=False)
        if done.returncode != 0:
            sys.exit(f"{pattern} failed under {contender.name} ({done.returncode}):\n{done.stderr}")
        if TRACE_FILENAME in environment:
            remove_trace(Path(environment[TRACE_FILENAME]))
        return done.stderr

    def measure(self, contender: Contender, pattern: str, repetitions: int = 1,
                seconds: float = 0.01) -> None:
        output = self.scratch / "figures"
        self.start(contender, pattern, [f"--benchmark_repetitions={repetitions}",
                                        f"--benchmark_min_time={seconds}",
                                        f"--benchmark_out={output}"])
        for result in json.loads(output.read_text(encoding="utf-8"))["benchmarks"]:
            if result["run_type"] != "iteration":
                continue
            name = "/".join(part for part in result["name"].split("/")[1:]
                            if part != "real_time" and ":" not in part)
            # Google Benchmark divides the time by the iterations of all threads together.
            contender.keep(self.run, f"{name}:time", result["real_time"] * result["threads"])
            if "bytes" in result:
                contender.keep(self.run, f"{name}:bytes", result["bytes"])

    def count_instructions(self, contender: Contender, pattern: str) -> float:
        """For one iteration: the difference between a long loop and a short one."""
        def total(iterations: int) -> int:
            callgrind = ("valgrind", "--tool=callgrind",
                         f"--callgrind-out-file={self.build}/callgrind.out")
            output = self.start(contender, pattern, [], callgrind,
                                BENCHMARK_ITERATIONS=str(iterations))
            return int(re.findall(r"Collected : (\d+)", output)[0])

        short = total(100_000)
        return (total(200_000) - short) / 100_000
