/* Why a fence that is being waited for has not signaled. */
#pragma once

#include "state/device.h"
#include "text/text.h"

/* Adds a sentence or two, and perhaps, after a newline, what to do. */
void wait_explain(Text *text, Device *device, Fence *fence);
