/* Puts objects, and what happened to them, into a report's words. */
#pragma once

#include "progress/cause.h"
#include "report/report.h"

/* `name` may be NULL, and so may `fence`. */
void describe_object(ReportObject *object, VkObjectType type, uint64_t handle, DebugName *name);
void describe_queue(ReportObject *object, Queue *queue);
void describe_device(ReportObject *object, Device *device);

ObjectText describe_timeline(const TimelineValue *timeline);
/* Where `operation` runs: its queue, or "the swapchain". */
ObjectText describe_work(Device *device, Operation operation);

/* The name of a result that a submit, acquire or present fails with, or "an error". */
const char *describe_result(VkResult result);

void describe_history(Report *report, Device *device, const SyncObject *object);
