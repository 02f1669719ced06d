/* The launcher's own exit statuses. Scripts depend on them: never renumber one. */
#pragma once

enum {
    STATUS_USAGE = 2,
    STATUS_UNEXPECTED_ERROR = 110,
    STATUS_EXPECTED_MISSING = 111,
    STATUS_NEVER_LOADED = 112,
    STATUS_INCOMPLETE = 113,
    STATUS_TIMED_OUT = 124,
    STATUS_LAUNCHER_FAILED = 125,
    STATUS_CANNOT_RUN = 126,
    STATUS_NOT_FOUND = 127,
};
