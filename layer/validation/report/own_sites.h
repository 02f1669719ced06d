/* Source lines for the sites in this process's reports. Thread-safe. */
#pragma once

#include "text/source_lines.h"

/* Zeroed, it is empty. */
typedef struct OwnSites {
    Sites known;
    atomic_bool is_busy;
} OwnSites;

/* Whether a tool has to run for the message, and may. */
bool own_sites_need_tool(const OwnSites *sites, const char *message);

/* Threads take turns, since several often make one mistake together, and a tool can be large. */
void own_sites_run_tool(OwnSites *sites, const char *message);

/* Puts the known lines into the message, unless memory is short. */
void own_sites_translate(const OwnSites *sites, Text *message);
