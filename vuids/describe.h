/* Puts objects, and what happened to a fence, into a report's words. */
#pragma once

#include "report/report.h"
#include "state/device.h"

/* `fence` may be NULL. */
void describe_fence(ReportObject *object, VkFence handle, Fence *fence);
void describe_queue(ReportObject *object, Queue *queue);
void describe_device(ReportObject *object, Device *device);

void describe_history(Report *report, Device *device, Fence *fence);
