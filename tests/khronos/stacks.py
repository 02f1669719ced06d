"""Runs the subject under a choice of loader, Khronos layer and order, and reads what it heard."""

import atexit
import functools
import json
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

KHRONOS = "VK_LAYER_KHRONOS_validation"
VALIDATION = "VK_LAYER_FENCEWATCH_validation"
EMULATION = "VK_LAYER_FENCEWATCH_emulation"

BUILD = Path(os.environ["BUILD_ROOT"])
SUBJECT = os.environ["SUBJECT"]
CHROMIUM = Path("/usr/lib/chromium")
SOURCES = ("system", "chromium")  # of the loader and of the Khronos layer; Chromium's are newer

ROOT = Path(tempfile.mkdtemp(prefix="fencewatch-test-"))
atexit.register(shutil.rmtree, ROOT)


@dataclass(frozen=True)
class Message:
    library: str
    severity: str
    id: str
    handle: str
    name: str


@dataclass
class Run:
    status: int
    output: str
    loader: str = ""
    named_handle: str = ""
    messages: dict = field(default_factory=dict)  # by scenario

    def __post_init__(self):
        heard = []
        for kind, *fields in (line.split("\t") for line in self.output.splitlines()):
            if kind == "loader":
                self.loader = fields[0]
            elif kind == "named":
                self.named_handle = fields[0]
            elif kind == "scenario":
                heard = self.messages[fields[0]] = []
            elif kind == "message":
                heard.append(Message(*fields))

    def from_layer(self, word, scenario):
        return [each for each in self.messages[scenario] if word in Path(each.library).name]

    def errors(self, word):
        """For each scenario, the ids of the errors from the layer whose library has this word."""
        return {scenario: sorted(each.id for each in self.from_layer(word, scenario)
                                 if each.severity == "error")
                for scenario in self.messages}


@functools.cache
def launcher():
    stage = ROOT / "installed"
    subprocess.run([os.environ["MESON"], "install", "-C", BUILD, "--no-rebuild", "--quiet",
                    "--destdir", stage], check=True)
    return next(path for path in stage.rglob("fencewatch") if path.is_file())


@functools.cache
def chromium_folder():
    """Chromium's loader, away from its other libraries, and a manifest for its Khronos layer."""
    folder = ROOT / "chromium"
    folder.mkdir()
    (folder / "libvulkan.so.1").symlink_to((CHROMIUM / "libvulkan.so.1").resolve(strict=True))
    layer = {"name": KHRONOS, "type": "GLOBAL", "api_version": "1.3.0",
             "library_path": str(CHROMIUM / "libVkLayer_khronos_validation.so"),
             "implementation_version": "1", "description": "Chromium's Khronos layer"}
    (folder / "khronos.json").write_text(
        json.dumps({"file_format_version": "1.2.0", "layer": layer}), encoding="utf-8")
    return folder


@dataclass(frozen=True)
class Stack:
    loader: str = "system"
    khronos: str = "chromium"

    def manifest(self, layer):
        if layer != KHRONOS:
            return BUILD / "json" / (layer.replace("VK_LAYER_FENCEWATCH", "VkLayer_fencewatch")
                                     + ".json")
        if self.khronos == "chromium":
            return chromium_folder() / "khronos.json"
        return Path("/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json")

    def run(self, command, variables):
        folder = tempfile.mkdtemp(dir=ROOT)
        environment = {name: value for name, value in os.environ.items()
                       if not name.startswith(("VK_", "XDG_", "FENCEWATCH_", "LD_LIBRARY_PATH"))}
        environment.update(HOME=folder, XDG_RUNTIME_DIR=folder, NODEVICE_SELECT="1",
                           MESA_SHADER_CACHE_DISABLE="true", LP_NUM_THREADS="1",
                           VK_DRIVER_FILES=os.environ["LAVAPIPE"], **variables)
        if self.loader == "chromium":
            environment["LD_LIBRARY_PATH"] = str(chromium_folder())
        done = subprocess.run(command, cwd=folder, env=environment, timeout=300, check=False,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")
        return Run(done.returncode, done.stdout)

    def by_hand(self, layers, *arguments, **variables):
        """Older loaders stack layers in the order of their manifests, newer ones as named."""
        run = self.run([SUBJECT, *arguments], {
            "VK_INSTANCE_LAYERS": ":".join(layers),
            "VK_LAYER_PATH": ":".join(str(self.manifest(layer)) for layer in layers), **variables})
        if run.status != 0:
            raise AssertionError(f"Under {layers} the subject ended with {run.status}:\n"
                                 f"{run.output}")
        return run

    def launched(self, options, *arguments, **variables):
        """The Khronos layer can be found, but the caller must enable it."""
        if self.khronos == "chromium":
            variables["VK_LAYER_PATH"] = str(chromium_folder())
        return self.run([launcher(), *options, "--", SUBJECT, *arguments], variables)
