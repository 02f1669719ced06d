"""Usage: msvc_syntax.py MINGW_BUILD WINE_HEADERS

Checks every source of a MinGW build as clang does for MSVC's target: without __GNUC__, POSIX's
names or GNU C. Wine's headers stand in for those of the Windows SDK.
"""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

BUILD, HEADERS = map(Path, sys.argv[1:])
CLANG = ["clang", "--target=x86_64-pc-windows-msvc", "-fsyntax-only", "-std=c11", "-D_UCRT",
         "-Wall", "-Wgnu", "-Wvla", "-Wpointer-arith", "-Werror",
         f"-isystem{HEADERS}/msvcrt", f"-isystem{HEADERS}/windows"]


def passes(entry):
    flags = [word for word in shlex.split(entry["command"])
             if word.startswith(("-I", "-D", "-isystem"))]
    return subprocess.run([*CLANG, *flags, entry["file"]], cwd=BUILD).returncode == 0


entries = json.loads((BUILD / "compile_commands.json").read_text())
sources = {entry["file"]: entry for entry in entries if entry["file"].endswith(".c")}
with ThreadPoolExecutor(os.cpu_count()) as pool:
    results = list(pool.map(passes, sources.values()))
print(f"{sum(results)} of {len(results)} sources are in MSVC's dialect")
sys.exit(0 if results and all(results) else 1)
