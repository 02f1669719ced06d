"""The environment that makes any Vulkan loader use this installation's layers, in the right order.

Current loaders stack layers as VK_INSTANCE_LAYERS lists them and, of two manifests with one name,
take the first. Loader 1.3.239 stacks them as it finds them, and takes the last. So the manifests
go at both ends of the search, each in a folder of its own, with validation before emulation.
"""

import contextlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

from . import status

VALIDATION = "VK_LAYER_FENCEWATCH_validation"
EMULATION = "VK_LAYER_FENCEWATCH_emulation"
MANIFEST_FOLDER = "vulkan/explicit_layer.d"


def inherited() -> dict[str, str]:
    """The launcher's environment, without the LC_CTYPE that Python gives itself in the C locale."""
    result = dict(os.environ)
    with contextlib.suppress(OSError):
        entries = os.fsdecode(Path("/proc/self/environ").read_bytes()).split("\0")
        result.pop("LC_CTYPE", None)
        for name, _, value in (entry.partition("=") for entry in entries):
            if name == "LC_CTYPE":
                result[name] = value
    return result


def read_manifest(path: Path) -> str:
    """The manifest, changed to work from any folder."""
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        relative = manifest["layer"]["library_path"].replace("\\", "/")
        manifest["layer"]["library_path"] = str((path.parent / relative).resolve(strict=True))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise status.Failure(f"the installation is damaged: {path}: {error}") from error
    return json.dumps(manifest, ensure_ascii=False)


def stage_manifests(data: Path, scratch: Path) -> list[Path]:
    """Copies each manifest to a data folder of its own under `scratch`, and returns those."""
    folders = []
    for layer in ("validation", "emulation"):
        name = f"VkLayer_fencewatch_{layer}.json"
        copy = scratch / layer / MANIFEST_FOLDER / name
        copy.parent.mkdir(parents=True)
        copy.write_text(read_manifest(data / MANIFEST_FOLDER / name), "utf-8", "surrogateescape")
        folders.append(scratch / layer)
    return folders


def with_layers(original: Mapping[str, str], data: Path, scratch: Path, emulate: bool,
                windows: bool) -> dict[str, str]:
    separator = ";" if windows else ":"
    if separator in str(scratch):
        raise status.Failure(f'the loader cannot search {scratch}, which has a "{separator}" in '
                             "it. Set TMPDIR to another folder.")
    result = dict(original)

    def surround(name: str, before: list[str], after: list[str], default: str = "") -> None:
        entries = [*before, original.get(name) or default, *after]
        result[name] = separator.join(filter(None, entries))

    first = [str(folder / MANIFEST_FOLDER) for folder in stage_manifests(data, scratch / "first")]
    last = stage_manifests(data, scratch / "last")
    surround("VK_ADD_LAYER_PATH", first, [])
    if "VK_LAYER_PATH" in original:  # which hides every other place
        surround("VK_LAYER_PATH", first, [str(folder / MANIFEST_FOLDER) for folder in last])
    if not windows:
        surround("XDG_DATA_DIRS", [], [str(folder) for folder in last],
                 default="/usr/local/share:/usr/share")

    theirs = original.get("VK_INSTANCE_LAYERS", "").split(separator)
    below = [EMULATION] if emulate or EMULATION in theirs else []
    others = [name for name in theirs if name not in ("", VALIDATION, EMULATION)]
    result["VK_INSTANCE_LAYERS"] = separator.join([VALIDATION, *others, *below])
    if original.get("VK_LOADER_LAYERS_DISABLE"):
        enabled = [VALIDATION, *below, original.get("VK_LOADER_LAYERS_ENABLE", "")]
        result["VK_LOADER_LAYERS_ENABLE"] = ",".join(filter(None, enabled))
    return result
