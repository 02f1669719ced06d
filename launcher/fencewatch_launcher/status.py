"""The launcher's own exit statuses. Scripts depend on them: never renumber one."""

USAGE = 2
UNEXPECTED_ERROR = 110
EXPECTED_MISSING = 111
NEVER_LOADED = 112
INCOMPLETE = 113
LAUNCHER_FAILED = 125
CANNOT_RUN = 126
NOT_FOUND = 127


class Failure(Exception):
    """Ends the launcher with a message and an exit status."""

    def __init__(self, message: str, status: int = LAUNCHER_FAILED) -> None:
        super().__init__(message)
        self.status = status
