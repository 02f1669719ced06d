#!/usr/bin/env python3
"""Copy the Vulkan headers, and nothing else, into a folder of the build tree.

A cross compiler must not see the host's whole include folder, and a native build uses the same
copy so that both find the headers in one way. Prints the folder that they came from.
"""

import argparse
import os
import re
import shutil
import sys
from pathlib import Path

SYSTEM_FOLDERS = [Path("/usr/local/include"), Path("/usr/include")]
CORE = "vulkan/vulkan_core.h"


def stage(name: str, folders: list[Path], target: Path) -> None:
    """Merge `name` from every folder that has it; earlier folders win."""
    for source in (folder / name for folder in reversed(folders)):
        if source.is_dir():
            # Without the modes, which are read-only in some distributions.
            for file in source.rglob("*.h"):
                copy = target / name / file.relative_to(source)
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy_keeping_time(file, copy)
        elif source.is_file():
            copy_keeping_time(source, target / name)


def copy_keeping_time(source: Path, copy: Path) -> None:
    """So that configuring again rebuilds nothing."""
    shutil.copyfile(source, copy)
    os.utime(copy, ns=(source.stat().st_atime_ns, source.stat().st_mtime_ns))


def sdk_folders() -> list[Path]:
    """The SDK's folder is "Include" on Windows. One that VULKAN_SDK names must have the headers."""
    sdk = os.environ.get("VULKAN_SDK")
    if not sdk:
        return []
    found = [f for f in (Path(sdk, "include"), Path(sdk, "Include")) if (f / CORE).is_file()]
    if not found:
        sys.exit(f"VULKAN_SDK is {sdk}, which has no include/{CORE}. Correct it or unset it, or "
                 "name the headers' folder with -Dvulkan_include")
    return found[:1]


def version(folder: Path) -> list[str] | None:
    if not (folder / CORE).is_file():
        return None
    return re.findall(r"#define VK_HEADER_VERSION.*", (folder / CORE).read_text(encoding="utf-8"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--packaged", type=Path, action="append", default=[],
                        help="a folder that pkg-config named")
    parser.add_argument("target", type=Path)
    parser.add_argument("folders", type=Path, nargs="*", help="those that the user named")
    arguments = parser.parse_args()

    named: list[Path] = arguments.folders
    for folder in named:
        if not folder.is_absolute() or not folder.is_dir():
            sys.exit(f"-Dvulkan_include takes absolute paths of folders, and {folder} is not one")
    sdk = [] if any(map(version, named)) else sdk_folders()
    packaged = [folder for folder in arguments.packaged if folder not in SYSTEM_FOLDERS]
    folders = named + sdk + packaged + SYSTEM_FOLDERS
    home = next((folder for folder in folders if version(folder)), None)
    if home is None:
        sys.exit(f"{CORE} was not found: install libvulkan-dev (scripts/setup does), set "
                 "VULKAN_SDK, or name its folder with -Dvulkan_include")

    # Two versions of Vulkan's headers must never be mixed.
    fitting = [folder for folder in folders if version(folder) in (None, version(home))]
    shutil.rmtree(arguments.target, ignore_errors=True)
    arguments.target.mkdir(parents=True)
    for name in ("vulkan", "vk_video"):
        stage(name, fitting, arguments.target)
    stage("spirv", folders, arguments.target)
    # The Vulkan-ValidationLayers utils have a copy of their own.
    stage("xxhash.h", folders + [folder / "vulkan" for folder in folders], arguments.target)
    print(home)


if __name__ == "__main__":
    main()
