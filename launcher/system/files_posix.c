#include "system/files.h"

#include "base/allocate.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/stat.h>
#include <unistd.h>

char *file_of_launcher(void)
{
    /* The name that it was started by also serves where /proc is not mounted. */
    const char *started_as = (const char *)getauxval(AT_EXECFN);
    char *path = file_resolve("/proc/self/exe");
    return path || !started_as ? path : file_resolve(started_as);
}

char *file_resolve(const char *path)
{
    return realpath(path, NULL);
}

const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static char *resolve_what_exists(const char *path)
{
    char *whole = file_resolve(path);
    if (whole)
        return whole;
    const char *name = file_name(path);
    char *given = string_format("%.*s.", (int)(name - path), path);
    char *folder = file_resolve(given);
    whole = string_format("%s/%s", folder ? folder : given, name);
    free(folder);
    free(given);
    return whole;
}

bool file_is_same(const char *one, const char *other)
{
    char *first = resolve_what_exists(one);
    char *second = resolve_what_exists(other);
    bool same = strcmp(first, second) == 0;
    free(first);
    free(second);
    return same;
}

FILE *file_open(const char *path)
{
    return fopen(path, "re");
}

FILE *file_create(const char *path)
{
    return fopen(path, "we");
}

bool file_renew(const char *path)
{
    struct stat old;
    if (stat(path, &old) == 0 && !S_ISREG(old.st_mode)) {
        errno = S_ISDIR(old.st_mode) ? EISDIR : EINVAL;
        return false;
    }
    /* Where the folder does not allow a removal, emptying the file is the next best thing. */
    char *target = file_resolve(path);
    if (target && access(target, W_OK) == 0)
        file_remove(target);
    free(target);
    FILE *file = file_create(path);
    return file && fclose(file) == 0;
}

void file_remove(const char *path)
{
    (void)remove(path);
}

FILE *shared_file_create(const char *path)
{
    return fopen(path, "w+xe");
}

bool shared_file_close(FILE *file, const char *path)
{
    struct stat ours;
    struct stat named;
    bool same = fstat(fileno(file), &ours) == 0 && stat(path, &named) == 0 &&
                ours.st_dev == named.st_dev && ours.st_ino == named.st_ino;
    (void)fclose(file);
    return same;
}

bool folder_create(const char *path)
{
    return mkdir(path, 0700) == 0;
}

char *folder_create_private(const char *parent)
{
    char *absolute = file_resolve(parent ? parent : "/tmp");
    if (!absolute)
        return NULL;
    char *path = string_format("%s/fencewatch-XXXXXX", absolute);
    free(absolute);
    if (mkdtemp(path))
        return path;
    free(path);
    return NULL;
}
