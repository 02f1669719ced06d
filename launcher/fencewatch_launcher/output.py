"""A result file that the user may have asked for."""

from pathlib import Path
from typing import Optional

from . import status
from .text import say


class Output:
    """Fails at once if the file cannot be created. A later failure waits for close(), so that it
    costs none of the other results."""

    def __init__(self, path: Optional[Path]) -> None:
        self.path = path
        self.error: Optional[OSError] = None
        try:
            self.file = path.open("wb") if path else None
        except OSError as error:
            raise status.Failure(self.complaint(error)) from error

    def complaint(self, error: OSError) -> str:
        return f"cannot write {self.path}: {error.strerror}"

    def write(self, data: bytes) -> None:
        try:
            if self.file and not self.error:
                self.file.write(data)
        except OSError as error:
            self.error = error

    def close(self) -> bool:
        """Returns whether everything was written, and says why if not."""
        try:
            if self.file:
                self.file.close()
        except OSError as error:
            self.error = error
        if self.error:
            say(self.complaint(self.error))
        return self.error is None
