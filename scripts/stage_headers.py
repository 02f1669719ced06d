#!/usr/bin/env python3
"""Copy the Vulkan headers, and nothing else, into a folder of the build tree.

A cross compiler must not see the host's whole include folder, and a native build uses the same
copy so that both find the headers in one way. Prints the folder that holds the registry.
"""

import argparse
import shutil
import sys
from pathlib import Path

SYSTEM_FOLDERS = [Path("/usr/local/include"), Path("/usr/include")]
WANTED = ["vulkan", "vk_video", "xxhash.h", "spirv"]


def stage(name: str, folders: list[Path], target: Path) -> None:
    """Merge `name` from every folder that has it; earlier folders win."""
    for source in (folder / name for folder in reversed(folders)):
        if source.is_dir():
            shutil.copytree(source, target / name, dirs_exist_ok=True,
                            ignore=shutil.ignore_patterns("*.hpp", "*.cppm"))
        elif source.is_file():
            shutil.copy2(source, target / name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", type=Path)
    parser.add_argument("folders", type=Path, nargs="*")
    arguments = parser.parse_args()

    candidates: list[Path] = arguments.folders or SYSTEM_FOLDERS
    home = next((f for f in candidates if (f / "vulkan/vulkan_core.h").is_file()), None)
    if home is None:
        sys.exit("vulkan/vulkan_core.h was not found: install libvulkan-dev (scripts/setup does), "
                 "or name its folder with -Dvulkan_include")

    shutil.rmtree(arguments.target, ignore_errors=True)
    arguments.target.mkdir(parents=True)
    for name in WANTED:
        # Two versions of Vulkan's headers must never be mixed; the rest may come from the system.
        is_vulkan = name in ("vulkan", "vk_video")
        stage(name, candidates if is_vulkan else candidates + SYSTEM_FOLDERS, arguments.target)
    print(home.parent / "share/vulkan/registry")


if __name__ == "__main__":
    main()
