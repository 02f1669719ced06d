"""The clock of tests/clock/stepped_clock.hpp, for the launcher and the validation layer."""

import mmap
import os
import tempfile
from pathlib import Path

LIBRARY = Path(os.environ["BUILD_ROOT"], "tests/clock/libpreloaded_clock.so")
READINGS, SKIPPED_MICROSECONDS = range(2)


class SteppedClock:
    """Programs that are started with `variables` use it. The test fails if none has."""

    def __init__(self, test):
        test.assertTrue(LIBRARY.exists(), f"{LIBRARY} has not been built")
        file = test.enterContext(tempfile.NamedTemporaryFile())
        file.truncate(16)
        self.words = memoryview(mmap.mmap(file.fileno(), 0)).cast("Q")
        test.addCleanup(lambda: test.assertGreater(self.words[READINGS], 0, "an unused clock"))

        def extended(name, value):
            return {name: ":".join(filter(None, [value, os.environ.get(name)]))}

        # LD_PRELOAD cannot hold a path with a space.
        self.variables = {"FENCEWATCH_TEST_CLOCK": file.name,
                          **extended("LD_PRELOAD", LIBRARY.name),
                          **extended("LD_LIBRARY_PATH", str(LIBRARY.parent)),
                          **extended("ASAN_OPTIONS", "verify_asan_link_order=0")}

    def skip(self, seconds):
        self.words[SKIPPED_MICROSECONDS] += seconds * 10**6
