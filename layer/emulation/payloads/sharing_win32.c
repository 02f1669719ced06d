#include "emulation/payloads/sharing.h"

#include "os/clock.h"
#include "os/task.h"

#include <limits.h>
#include <string.h>
#include <wchar.h>

enum {
    NAME_CAPACITY = 1024,
    /* A KMT value is these bits around 24 others, which puts it beyond any handle table. */
    KMT_FIXED_BITS = 0x40000002,
    KMT_FREE_BITS = 0x03fffffc,
    MAX_ATTEMPTS = 100,
    MAX_SLEEPERS = 1024,
    SECTION_USE = SECTION_QUERY | SECTION_MAP_READ | SECTION_MAP_WRITE,
    DXGI_WRITE = 1, /* DXGI_SHARED_RESOURCE_WRITE; the READ right equals GENERIC_READ */
};

typedef struct Name {
    WCHAR text[NAME_CAPACITY];
} Name;

/* A KMT value names a second section, its record, which only fences and semaphores hold open. The
 * record has the name of the payload's section, so a payload with a KMT value always has a name. */
typedef struct Section {
    SharedPage page;
    uint32_t number; /* names the `wake` semaphore, and is the KMT value */
    Name name;       /* empty if there is no KMT value */
} Section;

static Name object_name(const WCHAR *kind, uint64_t number)
{
    Name name = {L"Local\\fencewatch-"};
    WCHAR *digit = wcscat(name.text, kind) + wcslen(L"Local\\fencewatch-") + wcslen(kind);
    for (int shift = 60; shift >= 0; shift -= 4)
        *digit++ = L"0123456789abcdef"[number >> shift & 15];
    return name;
}

static uint64_t fresh_number(void)
{
    static _Atomic(uint32_t) count;
    uint64_t seed = os_nanoseconds() + ((uint64_t)GetCurrentProcessId() << 40) + count++;
    return seed * 0x9e3779b97f4a7c15U;
}

/* `existed` tells whether the name was taken, in which case that section is returned. */
static HANDLE create_section(SECURITY_ATTRIBUTES *attributes, DWORD size, const WCHAR *name,
                             bool *existed)
{
    SetLastError(ERROR_SUCCESS);
    HANDLE section =
        CreateFileMappingW(INVALID_HANDLE_VALUE, attributes, PAGE_READWRITE, 0, size, name);
    *existed = GetLastError() == ERROR_ALREADY_EXISTS;
    return section;
}

/* NULL unless `section` has `size` bytes that can be touched. */
static void *map_section(HANDLE section, size_t size)
{
    void *view = MapViewOfFile(section, FILE_MAP_READ | FILE_MAP_WRITE, 0, 0, size);
    MEMORY_BASIC_INFORMATION region;
    if (!view || (VirtualQuery(view, &region, sizeof region) && region.State == MEM_COMMIT &&
                  region.RegionSize >= size))
        return view;
    UnmapViewOfFile(view);
    return NULL;
}

static bool hold_kmt_record(Sharing *sharing, bool *existed)
{
    Name name = object_name(L"kmt-", sharing->kmt_value);
    sharing->kmt_record = create_section(NULL, sizeof(Name), name.text, existed);
    return sharing->kmt_record != NULL;
}

static bool reserve_kmt_value(Sharing *sharing)
{
    for (int i = 0; i < MAX_ATTEMPTS; i++) {
        bool existed;
        if (!hold_kmt_record(sharing, &existed) || !existed)
            break;
        CloseHandle(sharing->kmt_record);
        sharing->kmt_record = NULL;
        sharing->kmt_value = KMT_FIXED_BITS | (uint32_t)(fresh_number() >> 32 & KMT_FREE_BITS);
    }
    return sharing->kmt_record != NULL;
}

/* The last step of creating and of opening: the objects that go by the payload's number. */
static VkResult join_peers(Sharing *sharing)
{
    if (sharing->kmt_record) {
        Name *record = map_section(sharing->kmt_record, sizeof(Name));
        if (!record)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        if (!record->text[0])
            *record = ((Section *)sharing->page)->name;
        UnmapViewOfFile(record);
    }
    /* A peer may be of an earlier release, so the object keeps this name. */
    Name name = object_name(L"bell-", sharing->kmt_value);
    sharing->wake = CreateSemaphoreW(NULL, 0, LONG_MAX, name.text);
    return sharing->wake ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static DWORD section_access(DWORD wanted)
{
    if (!wanted)
        return SECTION_USE | READ_CONTROL;
    return wanted | (wanted & DXGI_WRITE ? SECTION_MAP_WRITE : 0);
}

VkResult sharing_create(Sharing *sharing, SectionOptions options, bool kmt)
{
    uint64_t number = fresh_number();
    Name own_name = object_name(L"fence-", number);
    const WCHAR *name = options.name && options.name[0] ? options.name : NULL;
    if (kmt && !name)
        name = own_name.text;
    if (kmt && wcslen(name) >= NAME_CAPACITY)
        return VK_ERROR_INITIALIZATION_FAILED;

    /* Children inherit the exported handle, never the layer's own. */
    SECURITY_ATTRIBUTES attributes = {.nLength = sizeof attributes};
    if (options.attributes) {
        attributes.lpSecurityDescriptor = options.attributes->lpSecurityDescriptor;
        sharing->inherit = options.attributes->bInheritHandle;
    }
    sharing->access = section_access(options.access);
    bool existed;
    sharing->section = create_section(&attributes, sizeof(Section), name, &existed);
    if (!sharing->section || existed)
        return options.name || options.attributes ? VK_ERROR_INITIALIZATION_FAILED
                                                  : VK_ERROR_OUT_OF_HOST_MEMORY;

    Section *section = map_section(sharing->section, sizeof(Section));
    sharing->page = (SharedPage *)section;
    sharing->kmt_value = KMT_FIXED_BITS | (uint32_t)(number >> 32 & KMT_FREE_BITS);
    if (!section || (kmt && !reserve_kmt_value(sharing)))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    section->number = sharing->kmt_value;
    if (kmt)
        memcpy(section->name.text, name, wcslen(name) * sizeof *name);
    return join_peers(sharing);
}

static VkResult open_section(Sharing *sharing, HANDLE handle)
{
    sharing->section = handle;
    sharing->access = section_access(0);
    Section *section = handle ? map_section(handle, sizeof(Section)) : NULL;
    sharing->page = (SharedPage *)section;
    if (!section || section->page.magic - SHARED_PAGE_MAGIC >= SHARED_PAGE_KINDS)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    sharing->kmt_value = section->number;
    bool existed;
    if (section->name.text[0] && !hold_kmt_record(sharing, &existed))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    return join_peers(sharing);
}

VkResult sharing_open_handle(Sharing *sharing, HANDLE handle)
{
    HANDLE self = GetCurrentProcess();
    HANDLE own = NULL;
    /* The kernel would ignore the low bits, and find a handle that the caller did not mean. */
    if ((uintptr_t)handle % 4 != 0 ||
        !DuplicateHandle(self, handle, self, &own, SECTION_USE, FALSE, 0))
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    return open_section(sharing, own);
}

VkResult sharing_open_name(Sharing *sharing, const WCHAR *name)
{
    return open_section(sharing, OpenFileMappingW(FILE_MAP_READ | FILE_MAP_WRITE, FALSE, name));
}

VkResult sharing_open_kmt(Sharing *sharing, HANDLE value)
{
    Name name = object_name(L"kmt-", (uintptr_t)value);
    HANDLE record = OpenFileMappingW(FILE_MAP_READ | FILE_MAP_WRITE, FALSE, name.text);
    if (!record)
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    VkResult result = VK_ERROR_INVALID_EXTERNAL_HANDLE;
    Name *view = map_section(record, sizeof(Name));
    if (view) {
        name = *view;
        name.text[NAME_CAPACITY - 1] = 0;
        UnmapViewOfFile(view);
        result = sharing_open_name(sharing, name.text);
    }
    CloseHandle(record);
    return result;
}

VkResult sharing_export_handle(const Sharing *sharing, HANDLE *handle)
{
    HANDLE self = GetCurrentProcess();
    BOOL made =
        DuplicateHandle(self, sharing->section, self, handle, sharing->access, sharing->inherit, 0);
    return made ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

void sharing_close(Sharing *sharing)
{
    if (sharing->page)
        UnmapViewOfFile(sharing->page);
    HANDLE handles[] = {sharing->kmt_record, sharing->wake, sharing->section};
    for (size_t i = 0; i < ARRAYSIZE(handles); i++) {
        if (handles[i])
            CloseHandle(handles[i]);
    }
}

/* What the sleepers on every private state share. */
static SRWLOCK private_lock = SRWLOCK_INIT;
static CONDITION_VARIABLE private_change = CONDITION_VARIABLE_INIT;

void sharing_sleep(const Sharing *sharing, PayloadState *state, uint32_t changes,
                   uint64_t nanoseconds)
{
    const DWORD milliseconds = (DWORD)((nanoseconds + 999999) / 1000000);
    state->sleepers++;
    if (sharing->wake) {
        if (state->changes == changes)
            WaitForSingleObject(sharing->wake, milliseconds);
        return;
    }
    AcquireSRWLockExclusive(&private_lock);
    if (state->changes == changes)
        SleepConditionVariableSRW(&private_change, &private_lock, milliseconds, 0);
    ReleaseSRWLockExclusive(&private_lock);
}

void sharing_wake(const Sharing *sharing, PayloadState *state)
{
    uint32_t sleepers = atomic_exchange(&state->sleepers, 0);
    if (sleepers && sharing->wake) {
        ReleaseSemaphore(sharing->wake, sleepers < MAX_SLEEPERS ? (LONG)sleepers : MAX_SLEEPERS,
                         NULL);
    } else if (sleepers) {
        AcquireSRWLockExclusive(&private_lock);
        WakeAllConditionVariable(&private_change);
        ReleaseSRWLockExclusive(&private_lock);
    }
}

uint64_t sharing_process(void)
{
    return GetCurrentProcessId();
}

bool sharing_process_ended(uint64_t process)
{
    return process != sharing_process() && os_process_state(process) == OS_PROCESS_ENDED;
}
