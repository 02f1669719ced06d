#include "vuids/event.h"

#include <inttypes.h>
#include <string.h>

typedef struct EventRules {
    StructureRules info;
    const char *member, *only_event;
    /* The ids. */
    const char *valid_event, *allocator, *out;
} EventRules;

static const EventRules device_rules = {
    .info =
        {
            .field = "pDeviceEventInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_DEVICE_EVENT_INFO_EXT),
            .pointer = "VUID-vkRegisterDeviceEventEXT-pDeviceEventInfo-parameter",
            .s_type = "VUID-VkDeviceEventInfoEXT-sType-sType",
            .no_next = "VUID-VkDeviceEventInfoEXT-pNext-pNext",
        },
    .member = "deviceEvent",
    .only_event = "VK_DEVICE_EVENT_TYPE_DISPLAY_HOTPLUG_EXT",
    .valid_event = "VUID-VkDeviceEventInfoEXT-deviceEvent-parameter",
    .allocator = "VUID-vkRegisterDeviceEventEXT-pAllocator-parameter",
    .out = "VUID-vkRegisterDeviceEventEXT-pFence-parameter",
};

static const EventRules display_rules = {
    .info =
        {
            .field = "pDisplayEventInfo",
            STRUCTURE_TYPE(VK_STRUCTURE_TYPE_DISPLAY_EVENT_INFO_EXT),
            .pointer = "VUID-vkRegisterDisplayEventEXT-pDisplayEventInfo-parameter",
            .s_type = "VUID-VkDisplayEventInfoEXT-sType-sType",
            .no_next = "VUID-VkDisplayEventInfoEXT-pNext-pNext",
        },
    .member = "displayEvent",
    .only_event = "VK_DISPLAY_EVENT_TYPE_FIRST_PIXEL_OUT_EXT",
    .valid_event = "VUID-VkDisplayEventInfoEXT-displayEvent-parameter",
    .allocator = "VUID-vkRegisterDisplayEventEXT-pAllocator-parameter",
    .out = "VUID-vkRegisterDisplayEventEXT-pFence-parameter",
};

/* The two structures have the same layout, and each enumeration has one value, which is 0. */
static void check_event_type(Call *call, const EventRules *rules, const void *info)
{
    int32_t event;
    memcpy(&event, (const char *)info + offsetof(VkDeviceEventInfoEXT, deviceEvent), sizeof event);
    if (event != 0)
        violation(call, rules->valid_event, "%s->%s is %d, not %s.", rules->info.field,
                  rules->member, (int)event, rules->only_event);
}

void check_event_fence(Call *call, const void *info, const VkAllocationCallbacks *allocator,
                       const VkFence *out)
{
    const EventRules *rules =
        call->command == COMMAND_REGISTER_DISPLAY_EVENT ? &display_rules : &device_rules;
    if (check_structure(call, &rules->info, info))
        check_event_type(call, rules, info);
    check_pointer(call, rules->out, "pFence", out);
    if (allocator)
        check_allocator(call, rules->allocator, allocator);
}

/* `parent` and `own` are handles of that `type`. */
static void report_display(Call *call, VkDisplayKHR display, const char *type, const void *parent,
                           const void *own)
{
    fatal_violation(call, "VUID-vkRegisterDisplayEventEXT-commonparent",
                    "display (VkDisplayKHR 0x%" PRIx64 ") came from %s 0x%" PRIx64
                    ", but device was created from %s 0x%" PRIx64 ".",
                    HANDLE_BITS(display), type, DISPATCHABLE_BITS(parent), type,
                    DISPATCHABLE_BITS(own));
}

void check_event_display(Call *call, VkDisplayKHR display)
{
    if (!display) {
        fatal_violation(call, "VUID-vkRegisterDisplayEventEXT-display-parameter",
                        "display is VK_NULL_HANDLE.");
        return;
    }
    Instance *instance = device_instance(call->device);
    VkPhysicalDevice own = call->device->physical_device;
    if (displays_may_have(&instance->displays, own, display))
        return;
    const DisplayOrigin origin = instance_find_display(instance, display);
    if (origin.instance == instance->chain.handle)
        report_display(call, display, "VkPhysicalDevice", origin.physical_device, own);
    else if (origin.instance)
        report_display(call, display, "VkInstance", origin.instance, instance->chain.handle);
}
