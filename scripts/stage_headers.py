#!/usr/bin/env python3
"""Copy the Vulkan headers, and nothing else, into a folder of the build tree.

A cross compiler must not see the host's whole include folder, and a native build uses the same
copy so that both find the headers in one way. Prints the folder that they came from.
"""

import argparse
import os
import re
import sys
from pathlib import Path

SYSTEM_FOLDERS = [Path("/usr/local/include"), Path("/usr/include")]
CORE = "vulkan/vulkan_core.h"


def find(pattern: str, folders: list[Path]) -> dict[Path, Path]:
    """The files by their relative paths; earlier folders win."""
    return {file.relative_to(folder): file
            for folder in reversed(folders) for file in folder.glob(pattern)}


def stage(files: dict[Path, Path], target: Path) -> None:
    """Writes only what differs, so that just what includes it is built again."""
    for copy in list(target.rglob("*.h")):
        if copy.relative_to(target) not in files:
            copy.unlink()
    for name, source in files.items():
        copy, content = target / name, source.read_bytes()
        if not copy.is_file() or copy.read_bytes() != content:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)


def sdk_folders(memory: Path) -> list[Path]:
    """The build may be configured again from a shell that lacks the variable."""
    sdk = os.environ.get("VULKAN_SDK", memory.read_text("utf-8") if memory.is_file() else "")
    # It is "Include" on Windows.
    found = [f for f in (Path(sdk, "include"), Path(sdk, "Include")) if sdk and version(f)]
    if sdk and not found:
        sys.exit(f"VULKAN_SDK is {sdk}, which has no include/{CORE}. Correct it or set it to "
                 "nothing, or name the headers' folder with -Dvulkan_include")
    memory.write_text(sdk, "utf-8")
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
    arguments.target.mkdir(parents=True, exist_ok=True)
    sdk = [] if any(map(version, named)) else sdk_folders(arguments.target / "sdk.txt")
    packaged = [folder for folder in arguments.packaged if folder not in SYSTEM_FOLDERS]
    folders = named + sdk + packaged + SYSTEM_FOLDERS
    home = next((folder for folder in folders if version(folder)), None)
    if home is None:
        sys.exit(f"{CORE} was not found: install libvulkan-dev (scripts/setup does), set "
                 "VULKAN_SDK, or name its folder with -Dvulkan_include")

    # Two versions of Vulkan's headers must never be mixed.
    fitting = [folder for folder in folders if version(folder) in (None, version(home))]
    # The Vulkan-ValidationLayers utils have an xxhash.h of their own.
    stage({**find("vulkan/**/*.h", fitting), **find("vk_video/*.h", fitting),
           **find("xxhash.h", folders + [folder / "vulkan" for folder in folders]),
           **find("spirv/**/*.h", folders)}, arguments.target)
    print(home)


if __name__ == "__main__":
    main()
