#include "report/messenger.h"

#include "os/clock.h"
#include "os/mutex.h"
#include "os/process.h"
#include "text/message_id.h"

#include <stdlib.h>

static const uint64_t removal_timeout_ns = 2000000000;

/* The lists and counts are guarded by OS_LOCK_REPORTERS. The rest never changes. */
struct Messenger {
    Messenger *next;
    uint64_t serial;
    unsigned users; /* the list, and each call under way */
    VkStructureType kind;
    uint64_t handle;
    uint32_t severities; /* in the bits of its kind */
    PFN_vkDebugUtilsMessengerCallbackEXT utils_callback;
    PFN_vkDebugReportCallbackEXT legacy_callback;
    void *user_data;
};

static Messenger from_utils(const VkDebugUtilsMessengerCreateInfoEXT *info)
{
    bool wanted =
        info->pfnUserCallback && info->messageType & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT;
    return (Messenger){
        .severities = wanted ? info->messageSeverity : 0,
        .utils_callback = info->pfnUserCallback,
        .user_data = info->pUserData,
    };
}

static Messenger from_legacy(const VkDebugReportCallbackCreateInfoEXT *info)
{
    return (Messenger){
        .severities = info->pfnCallback ? info->flags : 0,
        .legacy_callback = info->pfnCallback,
        .user_data = info->pUserData,
    };
}

bool messengers_add(Messengers *messengers, VkStructureType kind, const void *info, uint64_t handle)
{
    Messenger *messenger = malloc(sizeof *messenger);
    if (!messenger)
        return false;
    *messenger = kind == MESSENGER_UTILS ? from_utils(info) : from_legacy(info);
    messenger->kind = kind;
    messenger->handle = handle;
    messenger->users = 1;

    os_global_lock(OS_LOCK_REPORTERS);
    messenger->serial = ++messengers->last_serial;
    Messenger **link = &messengers->first;
    while (*link)
        link = &(*link)->next;
    *link = messenger;
    os_global_unlock(OS_LOCK_REPORTERS);
    return true;
}

static void drop_user(Messenger *messenger)
{
    if (--messenger->users == 0)
        free(messenger);
}

/* The application may free the callback's data next, so calls under way get time to end. The limit
 * is for a callback that waits on this thread, or is this thread. */
static void unlink_messenger(Messenger **link)
{
    Messenger *messenger = *link;
    *link = messenger->next;
    const uint64_t start = os_nanoseconds();
    while (messenger->users > 1 && os_nanoseconds() - start < removal_timeout_ns) {
        os_global_unlock(OS_LOCK_REPORTERS);
        os_sleep_millisecond();
        os_global_lock(OS_LOCK_REPORTERS);
    }
    drop_user(messenger);
}

void messengers_remove(Messengers *messengers, VkStructureType kind, uint64_t handle)
{
    os_global_lock(OS_LOCK_REPORTERS);
    Messenger **link = &messengers->first;
    while (*link && ((*link)->kind != kind || (*link)->handle != handle))
        link = &(*link)->next;
    if (*link)
        unlink_messenger(link);
    os_global_unlock(OS_LOCK_REPORTERS);
}

void messengers_clear(Messengers *messengers)
{
    os_global_lock(OS_LOCK_REPORTERS);
    while (messengers->first)
        unlink_messenger(&messengers->first);
    os_global_unlock(OS_LOCK_REPORTERS);
}

static uint32_t severity_bit(const Messenger *messenger, const Report *report)
{
    static const uint32_t utils[SEVERITY_COUNT] = {VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
                                                   VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                                                   VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT};
    static const uint32_t legacy[SEVERITY_COUNT] = {VK_DEBUG_REPORT_ERROR_BIT_EXT,
                                                    VK_DEBUG_REPORT_WARNING_BIT_EXT,
                                                    VK_DEBUG_REPORT_INFORMATION_BIT_EXT};
    return (messenger->kind == MESSENGER_UTILS ? utils : legacy)[report->rule->severity];
}

static bool takes(const Messenger *messenger, const Report *report)
{
    return (messenger->severities & severity_bit(messenger, report)) != 0;
}

static VkBool32 call_utils(const Messenger *messenger, const Report *report, const char *message)
{
    VkDebugUtilsObjectNameInfoEXT objects[REPORT_MAX_OBJECTS];
    for (size_t i = 0; i < report->object_count; i++) {
        const ReportObject *object = &report->objects[i];
        objects[i] = (VkDebugUtilsObjectNameInfoEXT){
            .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
            .objectType = object->type,
            .objectHandle = object->handle,
            .pObjectName = object->name[0] ? object->name : NULL,
        };
    }
    const VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = report->rule->id,
        .messageIdNumber = (int32_t)message_id_number(report->rule->id),
        .pMessage = message,
        .queueLabelCount = report->label_count,
        .pQueueLabels = report->labels,
        .objectCount = (uint32_t)report->object_count,
        .pObjects = report->object_count ? objects : NULL,
    };
    return messenger->utils_callback(
        (VkDebugUtilsMessageSeverityFlagBitsEXT)severity_bit(messenger, report),
        VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, &data, messenger->user_data);
}

/* The two enumerations agree on the object types of Vulkan 1.0. */
static VkDebugReportObjectTypeEXT legacy_type(VkObjectType type)
{
    return type == VK_OBJECT_TYPE_SWAPCHAIN_KHR ? VK_DEBUG_REPORT_OBJECT_TYPE_SWAPCHAIN_KHR_EXT
                                                : (VkDebugReportObjectTypeEXT)type;
}

static VkBool32 call_legacy(const Messenger *messenger, const Report *report, const char *message)
{
    bool has_object = report->object_count > 0;
    VkObjectType type = has_object ? report->objects[0].type : VK_OBJECT_TYPE_UNKNOWN;
    return messenger->legacy_callback(severity_bit(messenger, report), legacy_type(type),
                                      has_object ? report->objects[0].handle : 0, 0,
                                      (int32_t)message_id_number(report->rule->id), "Fencewatch",
                                      message, messenger->user_data);
}

static Messenger *next_recipient(const Messengers *messengers, const Report *report, uint64_t after,
                                 uint64_t last)
{
    for (Messenger *next = messengers->first; next && next->serial <= last; next = next->next) {
        if (next->serial > after && takes(next, report))
            return next;
    }
    return NULL;
}

bool messengers_would_take(Messengers *messengers, const Report *report)
{
    os_global_lock(OS_LOCK_REPORTERS);
    const bool is_taken = next_recipient(messengers, report, 0, messengers->last_serial) != NULL;
    os_global_unlock(OS_LOCK_REPORTERS);
    return is_taken;
}

Delivery messengers_deliver(Messengers *messengers, const Report *report, const char *message)
{
    Delivery delivery = {0};
    os_global_lock(OS_LOCK_REPORTERS);
    const uint64_t last = messengers->last_serial;
    Messenger *messenger = next_recipient(messengers, report, 0, last);
    while (messenger) {
        messenger->users++;
        os_global_unlock(OS_LOCK_REPORTERS);
        delivery.received = true;
        if (messenger->kind == MESSENGER_UTILS ? call_utils(messenger, report, message)
                                               : call_legacy(messenger, report, message))
            delivery.skip = true;
        os_global_lock(OS_LOCK_REPORTERS);
        Messenger *called = messenger;
        messenger = next_recipient(messengers, report, called->serial, last);
        drop_user(called);
    }
    os_global_unlock(OS_LOCK_REPORTERS);
    return delivery;
}
