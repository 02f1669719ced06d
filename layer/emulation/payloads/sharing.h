/* The kernel object behind a reference handle: one page that holds a payload's state and says whose
 * it is. A sealed memfd on Linux, a section on Windows. A Sharing is guarded by the layer's lock,
 * except while it is slept on. It needs sharing_close() even after a call that failed. */
#pragma once

#include "chain/vulkan.h"
#include "emulation/payloads/state.h"

#ifndef _WIN32
#include "emulation/payloads/owned_fd.h"
#endif

typedef struct Uuids {
    uint8_t device[VK_UUID_SIZE];
    uint8_t driver[VK_UUID_SIZE];
} Uuids;

/* "FWE" and the version of the page's layout. A page adds its PayloadKind to this. */
enum {
    SHARED_PAGE_MAGIC = 0x01455746,
    SHARED_PAGE_KINDS = 3,
};

typedef struct SharedPage {
    uint32_t magic;
    VkExternalFenceHandleTypeFlags export_types;
    Uuids uuids;
    PayloadState state;
} SharedPage;

/* One holder's view of the object. Zeroed, it holds nothing. */
typedef struct Sharing {
    SharedPage *page;
#ifdef _WIN32
    HANDLE section;
    HANDLE wake;       /* a semaphore that sleepers on the state wait for */
    HANDLE kmt_record; /* keeps the KMT value alive; NULL if the payload has none */
    uint32_t kmt_value;
    DWORD access; /* of exported NT handles */
    BOOL inherit;
#else
    OwnedFd fd;
#endif
} Sharing;

#ifdef _WIN32
/* The members of a VkExport*Win32HandleInfoKHR. Zeroed, they are the defaults. */
typedef struct SectionOptions {
    const SECURITY_ATTRIBUTES *attributes;
    DWORD access;
    const WCHAR *name;
} SectionOptions;

/* VK_ERROR_INITIALIZATION_FAILED if the name or the attributes are refused. */
VkResult sharing_create(Sharing *sharing, SectionOptions options, bool kmt);
/* Each takes a reference of its own. The caller checks the page's contents. */
VkResult sharing_open_handle(Sharing *sharing, HANDLE handle);
VkResult sharing_open_name(Sharing *sharing, const WCHAR *name);
VkResult sharing_open_kmt(Sharing *sharing, HANDLE value);
VkResult sharing_export_handle(const Sharing *sharing, HANDLE *handle);
#else
VkResult sharing_create(Sharing *sharing);
/* Whether `fd` has the seals and the size of a page. */
bool sharing_recognize(int fd);
/* Maps the page, whose contents the caller checks before it stores `fd` in `sharing`. */
VkResult sharing_map(Sharing *sharing, int fd);
#endif

void sharing_close(Sharing *sharing);

/* Sleeps until sharing_wake() in any process, unless `state->changes` no longer equals `changes`.
 * May return early. `state` may also be in private memory. */
void sharing_sleep(const Sharing *sharing, PayloadState *state, uint32_t changes,
                   uint64_t nanoseconds);
void sharing_wake(const Sharing *sharing, PayloadState *state);

/* Names this process to its peers. Never 0. */
uint64_t sharing_process(void);
/* False when in doubt. */
bool sharing_process_ended(uint64_t process);
