#include "imports.h"

#include <dlfcn.h>
#include <link.h>
#include <map>
#include <pthread.h>
#include <stdexcept>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include <utility>

namespace
{

template <class Item> Item *at(uintptr_t address)
{
    return reinterpret_cast<Item *>(address); // NOLINT(performance-no-int-to-ptr)
}

/* For 64-bit glibc, which leaves run-time addresses in the dynamic section. */
std::map<std::string, void **> import_slots(const void *inside)
{
    Dl_info place;
    link_map *library = nullptr;
    if (!dladdr1(inside, &place, reinterpret_cast<void **>(&library), RTLD_DL_LINKMAP))
        throw std::runtime_error("the address is in no library");
    std::map<Elf64_Sxword, uintptr_t> tags;
    for (const Elf64_Dyn *entry = library->l_ld; entry->d_tag != DT_NULL; entry++)
        tags[entry->d_tag] = entry->d_un.d_ptr;

    std::map<std::string, void **> slots;
    for (size_t i = 0; i < tags.at(DT_PLTRELSZ) / sizeof(Elf64_Rela); i++) {
        const Elf64_Rela &relocation = at<Elf64_Rela>(tags.at(DT_JMPREL))[i];
        const Elf64_Sym &symbol = at<Elf64_Sym>(tags.at(DT_SYMTAB))[ELF64_R_SYM(relocation.r_info)];
        slots[at<char>(tags.at(DT_STRTAB) + symbol.st_name)] =
            at<void *>(library->l_addr + relocation.r_offset);
    }
    return slots;
}

void *replace(void **slot, void *function)
{
    const auto page = static_cast<uintptr_t>(getpagesize());
    if (mprotect(at<void>(reinterpret_cast<uintptr_t>(slot) / page * page), page,
                 PROT_READ | PROT_WRITE))
        throw std::runtime_error("cannot make the linkage table writable");
    return std::exchange(*slot, function);
}

constexpr int was_called = 42;

void exit_as_called()
{
    _exit(was_called);
}

bool is_called(void **slot, const std::function<void()> &work)
{
    const pid_t child = fork();
    if (child == 0) {
        replace(slot, reinterpret_cast<void *>(exit_as_called));
        work();
        _exit(0);
    }
    int status = 0;
    if (child < 0 || waitpid(child, &status, 0) != child || !WIFEXITED(status))
        throw std::runtime_error("the child process failed");
    return WEXITSTATUS(status) != 0;
}

std::set<const void *> locked;

int note_and_lock(pthread_mutex_t *mutex)
{
    locked.insert(mutex);
    return pthread_mutex_lock(mutex);
}

} // namespace

std::set<std::string> imports_called(const void *inside_layer, const std::function<void()> &work)
{
    std::set<std::string> called;
    for (const auto &[name, slot] : import_slots(inside_layer)) {
        const bool instrumentation = name.find("san_") != std::string::npos;
        if (!instrumentation && is_called(slot, work))
            called.insert(name);
    }
    return called;
}

std::set<const void *> mutexes_locked(const void *inside_layer, const std::function<void()> &work)
{
    void **slot = import_slots(inside_layer).at("pthread_mutex_lock");
    void *original = replace(slot, reinterpret_cast<void *>(note_and_lock));
    work();
    replace(slot, original);
    return std::exchange(locked, {});
}
