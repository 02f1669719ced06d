/* The input is the launcher's log, to which the program under test can write anything. */
#include "fuzz.h"

#include "base/print.h"
#include "findings.h"
#include "hang.h"

#include <stdlib.h>
#include <string.h>

static const char sound_report[] = "\x02report\x1f"
                                   "0\x1f"
                                   "7\x1fgame\x1f"
                                   "7\x1f\x1flast\x1f"
                                   "error\x1ftext\x1f{}\n\x1f\x03";

static void check_shown(const char *text)
{
    Text shown;
    text_init(&shown);
    text_add_escaped(&shown, text);
    for (char *blank = shown.data; (blank = strpbrk(blank, "\t\n")) != NULL;)
        *blank = ' ';
    REQUIRE(is_printable(shown.data));
    text_free(&shown);
}

static void check(const Findings *findings, const Interruption *interruption, const char *json)
{
    uint64_t reports = 0;
    for (size_t i = 0; i < findings->rule_count; i++) {
        REQUIRE(i == 0 || strcmp(findings->rules[i - 1].id, findings->rules[i].id) < 0);
        check_shown(findings->rules[i].first);
        reports += findings->rules[i].count;
    }
    for (; (json = strchr(json, '\n')) != NULL; json++)
        reports--;
    REQUIRE(reports == 0);

    Hang hang = hang_explain(&findings->waits, interruption, 1);
    REQUIRE((hang.detail != NULL) == (findings->waits.count > 0 || findings->waits.overflowed));
    check_shown(hang.detail ? hang.detail : "");
    hang_free(&hang);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *bytes = malloc(size + sizeof sound_report);
    memcpy(bytes, data, size);
    memcpy(bytes + size, sound_report, sizeof sound_report);
    FILE *log = fmemopen(bytes, size + strlen(sound_report), "r");
    char *json = NULL;
    size_t json_size = 0;
    ResultFile copy = {.path = "memory", .file = open_memstream(&json, &json_size)};
    const Interruption interruption = {size % 2 ? INTERRUPTED_BY_SIGNAL : INTERRUPTED_BY_TIMEOUT,
                                       50,
                                       {(uint64_t[]){7}, 1, 1},
                                       NULL};

    Findings *findings = findings_read(log, &interruption, &(NamedProcesses){0}, &copy);
    REQUIRE(result_file_close(&copy));
    /* No damage hides the report that follows it, and no damage goes unnoticed. */
    REQUIRE(findings_has_rule(findings, "last")
                ? findings_has_process(findings, 7)
                : findings->rule_count == MOST_RULES && findings->damaged > 0);
    REQUIRE(size == 0 || findings->damaged > 0 ||
            (data[0] == RECORD_START && data[size - 1] == RECORD_END));
    check(findings, &interruption, json);

    findings_free(findings);
    (void)fclose(log);
    free(json);
    free(bytes);
    return 0;
}
