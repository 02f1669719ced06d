/* What a run's log adds up to. Its size is bounded, however long the log is. */
#pragma once

#include "base/named_processes.h"
#include "capacity.h"
#include "drafts.h"
#include "result_file.h"
#include "text/severity.h"
#include "waits.h"

/* The reports of one rule. */
typedef struct Tally {
    char *id;
    Severity severity;
    uint64_t count;
    char *first;        /* its message, without the line that names the rule */
    char *process_name; /* of that, as the next three are */
    uint64_t process_id, thread_id;
    uint64_t shown_on; /* the terminal that it was written to, or 0 */
} Tally;

/* Why reports may be missing from a log. */
typedef struct Gaps {
    bool is_removed;
    int write_error;            /* an errno */
    NamedProcesses undelivered; /* they began a report that never arrived */
    bool others_undelivered;
    NamedProcesses unheard; /* they loaded the layer, and could not reach the log */
} Gaps;

typedef struct Findings {
    Tally rules[MOST_RULES]; /* sorted by id */
    size_t rule_count;
    uint64_t process_count; /* that loaded the layer */
    uint64_t damaged;
    Gaps gaps;          /* for the caller to set */
    char *short_traces; /* a line for each process, or NULL */
    uint64_t short_trace_count;
    Waits waits;
    Drafts drafts; /* only while the log is read */
    uint8_t processes[PROCESS_ID_BITS / 8];
} Findings;

/* Reads the rest of the log, and copies each report to `json`. The waits are those of
 * `interruption`.
 * Those processes `without_log` that were only loading the layer are excused. */
Findings *findings_read(FILE *log, const Interruption *interruption, NamedProcesses *without_log,
                        ResultFile *json);
void findings_free(Findings *findings);

bool findings_has_process(const Findings *findings, uint64_t id);
bool findings_has_rule(const Findings *findings, const char *id);

/* Whether the rule is one of the layer's warnings that a wait cannot end. */
bool is_hang_warning(const char *id);
