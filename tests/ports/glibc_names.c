/* What Debian's Vulkan loader, SwiftShader and libgcc_s need from glibc and musl lacks. With this
 * library they run in a musl process, for which Debian has no builds of them. */
#undef _FORTIFY_SOURCE
#define _GNU_SOURCE
#include <link.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* The checked functions, without their checks. */
#define UNCHECKED(Result, name, parameters, call)                                                  \
    Result __##name##_chk parameters                                                               \
    {                                                                                              \
        return call;                                                                               \
    }

/* NOLINTBEGIN(clang-analyzer-security.insecureAPI.strcpy) */
UNCHECKED(char *, strcpy, (char *to, const char *from), strcpy(to, from))
UNCHECKED(char *, strcat, (char *to, const char *from), strcat(to, from))
/* NOLINTEND(clang-analyzer-security.insecureAPI.strcpy) */
UNCHECKED(char *, strncpy, (char *to, const char *from, size_t size), strncpy(to, from, size))
UNCHECKED(char *, strncat, (char *to, const char *from, size_t size), strncat(to, from, size))
UNCHECKED(void *, memcpy, (void *to, const void *from, size_t size), memcpy(to, from, size))
UNCHECKED(void *, memmove, (void *to, const void *from, size_t size), memmove(to, from, size))
UNCHECKED(void *, memset, (void *to, int byte, size_t size), memset(to, byte, size))
UNCHECKED(int, vasprintf, (char **to, int flag, const char *format, va_list list),
          ((void)flag, vasprintf(to, format, list)))
UNCHECKED(int, vfprintf, (FILE * to, int flag, const char *format, va_list list),
          ((void)flag, vfprintf(to, format, list)))
UNCHECKED(int, vsnprintf,
          (char *to, size_t size, int flag, size_t room, const char *format, va_list list),
          ((void)flag, (void)room, vsnprintf(to, size, format, list)))

int __snprintf_chk(char *to, size_t size, int flag, size_t room, const char *format, ...)
{
    va_list list;
    va_start(list, format);
    const int length = __vsnprintf_chk(to, size, flag, room, format, list);
    va_end(list);
    return length;
}

int fcntl64(int fd, int command, long argument)
{
    return (int)syscall(SYS_fcntl, fd, command, argument);
}

/* libgcc_s has these only under an old symbol version, which musl passes over. */
unsigned __cpu_model[4];
void __cpu_indicator_init(void) {}

/* The start of glibc's struct dl_find_object. The unwinder reads only its last member. */
typedef struct FoundObject {
    unsigned long long flags;
    void *address, *map_end, *link_map, *unwind_table;
} FoundObject;

static int visit_module(struct dl_phdr_info *module, size_t size, void *argument)
{
    (void)size;
    FoundObject *found = argument;
    int holds_address = 0;
    for (size_t i = 0; i < module->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
        const size_t start = module->dlpi_addr + segment->p_vaddr;
        if (segment->p_type == PT_GNU_EH_FRAME)
            found->unwind_table = (void *)start;
        holds_address |=
            segment->p_type == PT_LOAD && (size_t)found->address - start < segment->p_memsz;
    }
    return holds_address;
}

int find_object(void *address, FoundObject *found) __asm__("_dl_find_object");
int find_object(void *address, FoundObject *found)
{
    *found = (FoundObject){.address = address};
    return dl_iterate_phdr(visit_module, found) ? 0 : -1;
}
