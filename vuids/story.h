/* Puts objects, and what happened to a fence, into a report's words. */
#pragma once

#include "report/report.h"
#include "state/device.h"

/* `fence` may be NULL. */
void story_fence(ReportObject *object, VkFence handle, Fence *fence);
void story_queue(ReportObject *object, Queue *queue);
void story_device(ReportObject *object, Device *device);

void story_history(Report *report, Device *device, Fence *fence);

/* The latest event, which is the creation if there is no other. */
Event story_last_event(const Fence *fence);
