/* Source lines for the sites that a layer has left as they were: those of waits and chains, which
 * it notes long before they are shown, and all those of a sandboxed process. */
#pragma once

/* Takes `text`, and returns a new string. */
char *with_source_lines(char *text);
