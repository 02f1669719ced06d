/* A chain in words. */
#pragma once

#include "hang/search.h"
#include "text/text.h"

/* A line for each link, without a last newline. The first starts with "It", which is what the
 * thread waits for. It adds nothing where the chain tells no more than that a payload is shared. */
void chain_describe(const Chain *chain, Text *text);

/* What that means, and what to do. NULL if there is nothing to say. */
const char *chain_advice(const Chain *chain);
