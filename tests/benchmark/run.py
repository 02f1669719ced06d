"""Measures no layer, Fencewatch and the Khronos layer in one run, and prints the tables."""

import argparse
import tempfile
from pathlib import Path

from measure import Contender, Runner, khronos_contenders
from tables import Results


def measure(runner: Runner, results: Results, options: argparse.Namespace) -> None:
    """The layers take turns, so that a busy spell of the machine hits them all."""
    null = options.null_driver
    for _ in range(options.rounds):
        for contender in (results.bare, results.ours, *results.khronos):
            runner.run(contender, null, "calls/", repetitions=7)
            runner.run(contender, options.lavapipe, "lavapipe/", repetitions=5, seconds=0.05)
            for _ in range(8):
                runner.run(contender, null, "once/start_up")
        for contender in (results.bare, results.ours):
            runner.run(contender, null, "scaling/", repetitions=5)
    for contender in (results.bare, results.ours, *results.khronos):
        runner.run(contender, null, "once/per_fence")
    for name in ("many_cycles", "many_sync_exports", "many_opaque_exports"):
        runner.run(results.ours, null, f"once/{name}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("program", "layer_manifests", "null_driver", "lavapipe"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    parser.add_argument("--rounds", type=int, choices=range(1, 100), metavar="N", default=3)
    options = parser.parse_args()

    ours = {"BENCHMARK_LAYER": "VK_LAYER_FENCEWATCH_validation",
            "VK_ADD_LAYER_PATH": str(options.layer_manifests)}
    with tempfile.TemporaryDirectory() as folder:
        results = Results(Contender("no layer", {}), Contender("Fencewatch", ours),
                          khronos_contenders(Path(folder)))
        measure(Runner(options.program, Path(folder)), results, options)
    print(results.every_layer(), results.flat_memory(), results.scaling(), results.targets(),
          sep="\n\n")


if __name__ == "__main__":
    main()
