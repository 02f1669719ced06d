"""What a process with the emulation layer of release 0.2 does to the handles that it shares.
Do not edit this to make a change pass: that release cannot be edited either."""

import ctypes
import fcntl
import mmap
import os
import socket
import struct
import threading
import time

FUTEX_WAIT, FUTEX_WAKE, FUTEX_CMP_REQUEUE = 0, 1, 4
ALL_SLEEPERS = 2**31 - 1


def process_name(pid):
    """How a page names the process that owes it a signal."""
    return os.stat(f"/proc/{pid}/ns/pid").st_ino << 32 | pid


class SyncFd:
    """A pending sync fd, made as the stored description says."""

    def __init__(self, stored):
        self.stored = stored
        self.end, self.trigger = socket.socketpair(stored["family"], stored["type"])
        name = f"{stored['name_prefix']}{os.getpid()}-{os.fstat(self.trigger.fileno()).st_ino}"
        self.end.bind(name.ljust(stored["name_size"], "\0"))

    def fileno(self):
        return self.end.fileno()

    def signal(self):
        socket.send_fds(self.trigger, [bytes(self.stored["bytes_when_signaled"])],
                        [self.trigger.fileno()])
        self.trigger.shutdown(socket.SHUT_WR)
        self.trigger.close()

    def close(self):
        self.end.close()
        self.trigger.close()


class Page:
    """The memory behind an opaque fd. Its state is a dictionary of the 32-bit words that are not 0,
    by offset, with a role in place of a process's name. Two counters are left out, since their
    values depend on timing."""
    SUBMITTERS = range(40, 552, 8)
    CHANGES, SLEEPERS = 812, 816

    def __init__(self, fd, roles):
        self.memory = mmap.mmap(fd, 0)
        self.roles = roles

    @staticmethod
    def create_fd(stored):
        fd = os.memfd_create(stored["name"], os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
        os.ftruncate(fd, stored["size"])
        fcntl.fcntl(fd, fcntl.F_ADD_SEALS, stored["seals"])
        return fd

    def word(self, offset):
        return ctypes.c_uint32.from_buffer(self.memory, offset)

    def state(self):
        state = {offset: f"{self.word(offset).value:08x}" for offset in range(0, self.CHANGES, 4)}
        for offset in self.SUBMITTERS:
            for role, name in self.roles.items():
                if struct.unpack_from("=Q", self.memory, offset) == (name,):
                    state[offset] = role
                    del state[offset + 4]
        return {str(offset): value for offset, value in state.items() if value != "00000000"}

    def change(self, before, after):
        """Stores only the words that differ, since the other process is using the page too."""
        for offset in sorted({*before, *after}, key=int):
            value = after.get(offset, "00000000")
            if value == before.get(offset):
                continue
            if value in self.roles:
                ctypes.c_uint64.from_buffer(self.memory, int(offset)).value = self.roles[value]
            else:
                self.word(int(offset)).value = int(value, 16)

    def futex(self, operation, value, limit=0, expected=0):
        address = ctypes.addressof(self.word(self.CHANGES))
        arguments = (int(os.environ["SYS_FUTEX"]), address, operation, value, limit, address,
                     expected)
        return ctypes.CDLL(None).syscall(*map(ctypes.c_ulong, arguments))

    def wake(self):
        self.word(self.CHANGES).value += 1
        self.futex(FUTEX_WAKE, ALL_SLEEPERS)

    def start_sleeper(self):
        """Returns a thread that is asleep on the page, and ends when it is woken."""
        changes = self.word(self.CHANGES).value
        self.word(self.SLEEPERS).value += 1
        thread = threading.Thread(target=self.futex, args=(FUTEX_WAIT, changes), daemon=True)
        thread.start()
        # Moving the sleepers to where they already are counts them.
        while thread.is_alive() and self.futex(FUTEX_CMP_REQUEUE, 0, ALL_SLEEPERS, changes) < 1:
            time.sleep(0.001)
        return thread
