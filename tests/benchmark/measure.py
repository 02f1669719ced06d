"""Runs the benchmark program under each layer, and keeps the least of each figure."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

CHROMIUM_LAYER = Path("/usr/lib/chromium/libVkLayer_khronos_validation.so")
KHRONOS = "VK_LAYER_KHRONOS_validation"


@dataclass
class Contender:
    """A layer and its settings. A figure's key is "benchmark:time" or "benchmark:counter"."""

    name: str
    environment: dict[str, str]
    figures: dict[str, float] = field(default_factory=dict)

    def keep(self, key: str, value: float) -> None:
        self.figures[key] = min(value, self.figures.get(key, value))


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
        builds["Chromium"] = {"BENCHMARK_LAYER": KHRONOS, "VK_LAYER_PATH": str(scratch)}
    variants: dict[str, dict[str, str]] = {"": {}, ", lean": {"BENCHMARK_LEAN": "1"}}
    return [
        Contender(name + suffix, environment | extra)
        for name, environment in builds.items()
        for suffix, extra in variants.items()
    ]


@dataclass
class Runner:
    """Each run is a process of its own: the Khronos layer's settings are process-wide."""

    program: Path
    scratch: Path

    def environment(self, contender: Contender, driver: Path) -> dict[str, str]:
        ours = ("VK_", "BENCHMARK_", "FENCEWATCH_", "XDG_", "MALLOC_")
        clean = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        return clean | contender.environment | {
            "HOME": str(self.scratch),
            "XDG_RUNTIME_DIR": str(self.scratch),
            "VK_DRIVER_FILES": str(driver),
            "VK_LOADER_LAYERS_DISABLE": "~implicit~",
        }

    def run(self, contender: Contender, driver: Path, prefix: str, repetitions: int = 1,
            seconds: float = 0.01) -> None:
        output = self.scratch / "figures"
        command = [
            str(self.program),
            f"--benchmark_filter=^{prefix}",
            f"--benchmark_repetitions={repetitions}",
            f"--benchmark_min_time={seconds}",
            f"--benchmark_out={output}",
        ]
        done = subprocess.run(command, env=self.environment(contender, driver), cwd=self.scratch,
                              capture_output=True, text=True, errors="replace", check=False)
        if done.returncode != 0:
            sys.exit(f"{prefix} failed under {contender.name} ({done.returncode}):\n{done.stderr}")
        for result in json.loads(output.read_text(encoding="utf-8"))["benchmarks"]:
            if result["run_type"] != "iteration":
                continue
            name = "/".join(part for part in result["name"].split("/")[1:]
                            if part != "real_time" and ":" not in part)
            # Google Benchmark divides the time by the iterations of all threads together.
            contender.keep(f"{name}:time", result["real_time"] * result["threads"])
            for counter in result.keys() & {"bytes", "intercepted"}:
                contender.keep(f"{name}:{counter}", result[counter])
