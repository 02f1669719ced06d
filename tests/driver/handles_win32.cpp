/* NT handles, names and KMT handles. An NT handle refers to a section that holds a Tag, so the
 * kernel gives it, and its name, the right lifetime. A KMT handle is a number made from the
 * payload's id, good while the payload has a holder. */
#include "state.h"

namespace scripted
{
namespace
{

constexpr HandleType nt = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_BIT;
constexpr HandleType kmt = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_WIN32_KMT_BIT;
constexpr uintptr_t kmt_base = 0xc0000002, kmt_step = 64;

struct Tag {
    uint32_t id;
    DWORD process;
};

HANDLE duplicate(HANDLE handle)
{
    HANDLE self = GetCurrentProcess(), copy = nullptr;
    return DuplicateHandle(self, handle, self, &copy, 0, FALSE, DUPLICATE_SAME_ACCESS) ? copy
                                                                                       : nullptr;
}

HANDLE create_section(const PayloadRef &payload)
{
    HANDLE section =
        CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE, 0, sizeof(Tag),
                           payload->name.empty() ? nullptr : payload->name.c_str());
    if (void *view = MapViewOfFile(section, FILE_MAP_WRITE, 0, 0, sizeof(Tag))) {
        *static_cast<Tag *>(view) = {publish(payload), GetCurrentProcessId()};
        UnmapViewOfFile(view);
    }
    return section;
}

PayloadRef payload_of_section(HANDLE section)
{
    void *view = MapViewOfFile(section, FILE_MAP_READ, 0, 0, sizeof(Tag));
    if (!view)
        return nullptr;
    const Tag tag = *static_cast<Tag *>(view);
    UnmapViewOfFile(view);
    PayloadRef payload =
        tag.process == GetCurrentProcessId() ? find_published(tag.id) : new_payload();
    if (payload && !payload->section)
        payload->section = duplicate(section);
    return payload;
}

HandleType served_as(HandleType type)
{
    return type;
}

/* The NT and KMT types have the same values for fences and semaphores. A Direct3D fence is one more
 * NT handle, whose values are ignored. */
HandleType served_as(VkExternalSemaphoreHandleTypeFlagBits type)
{
    return type == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_D3D12_FENCE_BIT
               ? nt
               : static_cast<HandleType>(type);
}

template <class ImportInfo> PayloadRef payload_of(const ImportInfo &info)
{
    const HandleType type = served_as(info.handleType);
    if (type == kmt) {
        const uintptr_t offset = reinterpret_cast<uintptr_t>(info.handle) - kmt_base;
        PayloadRef payload = find_published(static_cast<uint32_t>(offset / kmt_step));
        return offset % kmt_step == 0 && payload && payload->holders ? payload : nullptr;
    }
    if (type != nt)
        return nullptr;
    if (info.handle || !info.name)
        return payload_of_section(info.handle);
    HANDLE section = OpenFileMappingW(FILE_MAP_READ, FALSE, info.name);
    if (!section)
        return nullptr;
    PayloadRef payload = payload_of_section(section);
    CloseHandle(section);
    return payload;
}

VKAPI_ATTR VkResult VKAPI_CALL get_handle(VkDevice device, const VkFenceGetWin32HandleInfoKHR *info,
                                          HANDLE *handle)
{
    Call call("vkGetFenceWin32HandleKHR", from(device));
    Fence *fence = call.fence(info->fence);
    if (call.result == VK_SUCCESS)
        call.result = export_payload(fence->payload(), info->handleType, handle);
    if (call.result == VK_SUCCESS)
        fence->exported_by_reference();
    return call.result;
}

VKAPI_ATTR VkResult VKAPI_CALL import_handle(VkDevice device,
                                             const VkImportFenceWin32HandleInfoKHR *info)
{
    Call call("vkImportFenceWin32HandleKHR", from(device));
    Fence *fence = call.fence(info->fence);
    call.check_importable(info->handleType);
    if (call.result != VK_SUCCESS)
        return call.result;
    const PayloadRef payload = payload_of(*info);
    if (!payload || payload->counter)
        return options().refusal;
    fence->import(payload, info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL get_semaphore_handle(VkDevice device,
                                                    const VkSemaphoreGetWin32HandleInfoKHR *info,
                                                    HANDLE *handle)
{
    Call call("vkGetSemaphoreWin32HandleKHR", from(device));
    const Semaphore *semaphore = call.semaphore(info->semaphore);
    if (call.result != VK_SUCCESS)
        return call.result;
    return export_payload(semaphore->payload(), served_as(info->handleType), handle);
}

VKAPI_ATTR VkResult VKAPI_CALL
import_semaphore_handle(VkDevice device, const VkImportSemaphoreWin32HandleInfoKHR *info)
{
    Call call("vkImportSemaphoreWin32HandleKHR", from(device));
    Semaphore *semaphore = call.semaphore(info->semaphore);
    if (call.result != VK_SUCCESS)
        return call.result;
    const PayloadRef payload = payload_of(*info);
    if (!payload || !payload->counter)
        return options().refusal;
    semaphore->import(payload, info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT);
    return VK_SUCCESS;
}

} // namespace

VkResult export_payload(const PayloadRef &payload, HandleType type, HANDLE *handle)
{
    if (type == kmt) {
        *handle = icd::to_handle<HANDLE>(kmt_base + publish(payload) * kmt_step);
        return VK_SUCCESS;
    }
    if (type != nt)
        return VK_ERROR_UNKNOWN;
    if (!payload->section)
        payload->section = create_section(payload);
    *handle = duplicate(payload->section);
    return *handle ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

/* The name exists from the first NT export on. */
void payload_created(Payload &payload, const void *next)
{
    const auto *win32 = icd::find_structure<VkExportFenceWin32HandleInfoKHR>(
        next, VK_STRUCTURE_TYPE_EXPORT_FENCE_WIN32_HANDLE_INFO_KHR);
    const auto *of_semaphore = icd::find_structure<VkExportSemaphoreWin32HandleInfoKHR>(
        next, VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_WIN32_HANDLE_INFO_KHR);
    if (win32 && win32->name)
        payload.name = win32->name;
    if (of_semaphore && of_semaphore->name)
        payload.name = of_semaphore->name;
}

void payload_released(Payload &payload)
{
    if (payload.section)
        CloseHandle(payload.section);
    payload.section = nullptr;
}

icd::Commands handle_commands()
{
    return {ICD_COMMAND(vkGetFenceWin32HandleKHR, get_handle),
            ICD_COMMAND(vkImportFenceWin32HandleKHR, import_handle),
            ICD_COMMAND(vkGetSemaphoreWin32HandleKHR, get_semaphore_handle),
            ICD_COMMAND(vkImportSemaphoreWin32HandleKHR, import_semaphore_handle)};
}

} // namespace scripted
