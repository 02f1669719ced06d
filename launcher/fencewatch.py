#!/usr/bin/env python3
"""Run a program under Fencewatch. Installed as bin/fencewatch; the build fills in the paths."""

import sys
from pathlib import Path

if __name__ == "__main__":
    here = Path(__file__).resolve().parent
    data = (here / "@DATA_FROM_BIN@").resolve()
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(data / "fencewatch"))
    try:
        from fencewatch_launcher.main import main
    except ModuleNotFoundError:
        print(f"fencewatch: its files are not in {data}. Move the whole installation, or link to "
              "the launcher; a copy of it alone cannot work.", file=sys.stderr)
        sys.exit(125)
    sys.exit(main(sys.argv[1:], data, "@VERSION@"))
