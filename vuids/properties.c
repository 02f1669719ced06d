#include "vuids/properties.h"

static const StructureRules question = {
    .field = "pExternalFenceInfo",
    STRUCTURE_TYPE(VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO),
    .pointer = "VUID-vkGetPhysicalDeviceExternalFenceProperties-pExternalFenceInfo-parameter",
    .s_type = "VUID-VkPhysicalDeviceExternalFenceInfo-sType-sType",
    .no_next = "VUID-VkPhysicalDeviceExternalFenceInfo-pNext-pNext",
};

static const StructureRules answer = {
    .field = "pExternalFenceProperties",
    STRUCTURE_TYPE(VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES),
    .pointer = "VUID-vkGetPhysicalDeviceExternalFenceProperties-pExternalFenceProperties-parameter",
    .s_type = "VUID-VkExternalFenceProperties-sType-sType",
    .no_next = "VUID-VkExternalFenceProperties-pNext-pNext",
};

void check_properties_query(Call *call, const VkPhysicalDeviceExternalFenceInfo *info,
                            const VkExternalFenceProperties *properties)
{
    if (check_structure(call, &question, info))
        check_handle_type(call, "VUID-VkPhysicalDeviceExternalFenceInfo-handleType-parameter",
                          question.field, (uint32_t)info->handleType);
    check_structure(call, &answer, properties);
}
