#include "report/own_sites.h"

#include "os/clock.h"
#include "os/process.h"
#include "os/tool.h"

bool own_sites_need_tool(const OwnSites *sites, const char *message)
{
    return sites_are_missing(&sites->known, message) && !os_is_sandboxed();
}

void own_sites_run_tool(OwnSites *sites, const char *message)
{
    /* In a forked child, the turn may be that of a thread which is not there. */
    const uint64_t deadline = os_nanoseconds() + OS_TOOL_LIMIT_MS * UINT64_C(2000000);
    while (atomic_exchange(&sites->is_busy, true) && os_nanoseconds() < deadline)
        os_sleep_millisecond();
    sites_look_up(&sites->known, message, true);
    STORE(sites->is_busy, false);
}

void own_sites_translate(const OwnSites *sites, Text *message)
{
    Text translated;
    text_init(&translated);
    sites_translate(&sites->known, message->data, &translated);
    if (!translated.cut) {
        text_free(message);
        text_add(message, "%s", translated.data);
    }
    text_free(&translated);
}
