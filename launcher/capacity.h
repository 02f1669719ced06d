/* The limits that keep the launcher's memory from growing with its log. */
#pragma once

#ifndef SMALL_CAPACITIES
enum {
    LOG_BLOCK_SIZE = 1 << 16,
    LONGEST_RECORD = 1 << 20, /* a longer one counts as damage */
    MOST_RULES = 1024, /* far more than the catalog has; a report of yet another counts as damage */
    MOST_DRAFTS = 256,
    MOST_WAITS = 256,
    MOST_SHORT_TRACES = 16,
    PROCESS_ID_BITS = 1 << 24, /* Linux has at most 2^22 ids, and Windows reuses low ones */
};
#else
/* For the fuzzer, whose short inputs then reach every limit. */
enum {
    LOG_BLOCK_SIZE = 61,
    LONGEST_RECORD = 128,
    MOST_RULES = 3,
    MOST_DRAFTS = 2,
    MOST_WAITS = 2,
    MOST_SHORT_TRACES = 2,
    PROCESS_ID_BITS = 64,
};
#endif
