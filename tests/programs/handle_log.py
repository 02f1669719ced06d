"""The test layer of handle_log.c."""

import collections
import json
import os
import shutil
from pathlib import Path

BUILD = Path(os.environ["BUILD_FOLDER"])


class HandleLog:
    """As an implicit layer, it is above the two that the launcher adds."""

    def __init__(self, home):
        self.path = home / "handles.log"
        self.path.touch()
        self.variables = {"HANDLE_LOG": str(self.path), **dict.fromkeys(
            ["XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR"], str(home))}
        folder = home / "vulkan/implicit_layer.d"
        folder.mkdir(parents=True)
        library = shutil.copy(BUILD / "tests/programs/libhandle_log.so", folder)
        (folder / "handle_log.json").write_text(json.dumps({
            "file_format_version": "1.2.0",
            "layer": {"name": "VK_LAYER_FENCEWATCH_handle_log", "type": "GLOBAL",
                      "library_path": library, "api_version": "1.4.0",
                      "implementation_version": "1", "description": "Logs fd exports and imports",
                      "disable_environment": {"NO_HANDLE_LOG": "1"}}}))

    def calls(self):
        """How often each program has made each call."""
        return collections.Counter(self.path.read_text().splitlines())
