"""Run hello_xr on Monado's simulated headset until it has handed over enough frames."""

import os
import subprocess
import sys
import time
from pathlib import Path

FRAMES = 10


def wait_until(condition, *processes):
    while not condition():
        for process in processes:
            if process.poll() is not None:
                sys.exit(f"{process.args[0]} ended early, with status {process.returncode}")
        time.sleep(0.1)


def frames_handed_over():
    log = Path(os.environ["HANDLE_LOG"]).read_text()
    return sum(log.count(f"monado-service {command}\n")
               for command in ("vkImportFenceFdKHR", "vkWaitSemaphores"))


def main():
    socket = Path(os.environ["XDG_RUNTIME_DIR"], "monado_comp_ipc")
    service = subprocess.Popen(["monado-service"], stdin=subprocess.DEVNULL)
    try:
        wait_until(socket.exists, service)
        client = subprocess.Popen(["hello_xr", "-g", sys.argv[1]], stdin=subprocess.PIPE)
        wait_until(lambda: frames_handed_over() >= FRAMES, service, client)
        client.communicate(b"\n")  # any key ends it
        sys.exit(client.returncode or service.wait())
    finally:
        service.kill()


if __name__ == "__main__":
    main()
