/* Says what keeps a wait from ending. */
#pragma once

#include "hang/search.h"
#include "state/timeline.h"
#include "vuids/violation.h"

/* One thing that a thread waits for: a fence, a timeline's `value`, or a swapchain's present with
 * the id `value`. */
typedef struct Subject {
    Fence *fence;
    Timeline *timeline;
    VkSwapchainKHR swapchain;
    uint64_t value;
    uint32_t index; /* in the call's array */
} Subject;

Awaited subject_awaited(Device *device, const Subject *subject);

/* `call`, made to be about the subject. `object` must last as long as the result. */
Call subject_call(const Call *call, const Subject *subject, ReportObject *object);

/* Sentences on what the graph does not tell, perhaps with advice after a newline. */
void subject_explain(Text *text, Device *device, const Subject *subject);

/* A device's graph at one moment. Without memory for it, nothing is known to be stuck. */
typedef struct Examination {
    Graph graph;
    Search *search;
} Examination;

/* After subject_awaited() for each timeline. */
void examination_begin(Examination *examination, Device *device);
void examination_end(Examination *examination);

Stuck examination_judge(Examination *examination, Awaited what);
/* Adds the chain and its advice, each after a newline, if there is one. */
ChainEnd examination_explain(Examination *examination, Awaited what, Text *text);
