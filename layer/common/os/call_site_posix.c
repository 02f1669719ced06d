#include "os/call_site.h"

#include "os/compiler.h"

#include <dlfcn.h>
#include <link.h>
#include <stdio.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <execinfo.h>

int os_return_addresses(void **addresses, int capacity)
{
    return backtrace(addresses, capacity);
}

/* Not by dl_iterate_phdr(), whose lock glibc leaves taken in the child of a fork(). */
static bool find_module(const void *address, OsModule *module, bool *is_program)
{
    Dl_info info;
    struct link_map *map = NULL;
    if (!dladdr1(address, &info, (void **)&map, RTLD_DL_LINKMAP) || !map)
        return false;
    module->base = map->l_addr;
    (void)snprintf(module->path, sizeof module->path, "%s", info.dli_fname);
    *is_program = !map->l_name[0];
    return true;
}
#else
#include <unwind.h>

typedef _Unwind_Reason_Code (*Walk)(_Unwind_Trace_Fn visit, void *stack);
typedef uintptr_t (*GetAddress)(struct _Unwind_Context *frame);

typedef struct Stack {
    GetAddress get_address;
    void **addresses;
    int count, capacity;
} Stack;

static _Unwind_Reason_Code add_frame(struct _Unwind_Context *frame, void *argument)
{
    Stack *stack = argument;
    void *address = (void *)stack->get_address(frame);
    if (!address || stack->count == stack->capacity)
        return _URC_END_OF_STACK;
    stack->addresses[stack->count++] = address;
    return _URC_NO_REASON;
}

/* musl has no backtrace(). The compiler's unwinder is loaded on first use, as glibc does it, so
 * that the layer also loads where there is none. */
int os_return_addresses(void **addresses, int capacity)
{
    static _Atomic(Walk) walk;
    static _Atomic(GetAddress) get_address;
    static atomic_bool is_sought;
    if (!LOAD(is_sought)) {
        void *unwinder = dlopen("libgcc_s.so.1", RTLD_NOW);
        if (unwinder) {
            STORE(walk, (Walk)dlsym(unwinder, "_Unwind_Backtrace"));
            STORE(get_address, (GetAddress)dlsym(unwinder, "_Unwind_GetIP"));
        }
        STORE(is_sought, true);
    }
    Stack stack = {LOAD(get_address), addresses, 0, capacity};
    const Walk found = LOAD(walk);
    if (found && stack.get_address)
        (void)found(add_frame, &stack);
    return stack.count;
}

typedef struct ModuleSearch {
    uintptr_t address;
    OsModule *module;
    bool is_past_program; /* which comes first */
} ModuleSearch;

static bool holds_address(const struct dl_phdr_info *info, uintptr_t address)
{
    for (size_t i = 0; i < info->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &info->dlpi_phdr[i];
        if (segment->p_type == PT_LOAD &&
            address - (info->dlpi_addr + segment->p_vaddr) < segment->p_memsz)
            return true;
    }
    return false;
}

static int visit_module(struct dl_phdr_info *info, size_t size, void *argument)
{
    (void)size;
    ModuleSearch *search = argument;
    if (!holds_address(info, search->address)) {
        search->is_past_program = true;
        return false;
    }
    search->module->base = info->dlpi_addr;
    (void)snprintf(search->module->path, sizeof search->module->path, "%s", info->dlpi_name);
    return true;
}

static bool find_module(const void *address, OsModule *module, bool *is_program)
{
    ModuleSearch search = {(uintptr_t)address, module, false};
    const bool is_found = dl_iterate_phdr(visit_module, &search);
    *is_program = !search.is_past_program;
    return is_found;
}
#endif

bool os_find_module(const void *address, OsModule *module)
{
    bool is_program;
    if (!find_module(address, module, &is_program))
        return false;
    /* The name that a program was started by need not be a path. */
    const ssize_t length =
        is_program ? readlink("/proc/self/exe", module->path, sizeof module->path - 1) : -1;
    if (length > 0)
        module->path[length] = '\0';
    return true;
}

uint64_t os_module_link_base(const OsModule *module)
{
    (void)module; /* `base` is already the distance from the file's addresses. */
    return 0;
}

void os_pin_module(const void *address)
{
    Dl_info info;
    if (dladdr(address, &info))
        (void)dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}
