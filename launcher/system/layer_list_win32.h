/* The registry's lists of explicit Vulkan layers. Each value is named by a manifest's path. Paths
 * are UTF-8. */
#pragma once

#include "os/output.h"

typedef struct LayerList {
    bool is_users;
    unsigned bits; /* of the programs that read it */
} LayerList;

typedef struct ListedLayer {
    struct ListedLayer *next;
    char *manifest;
    bool is_enabled;
} ListedLayer;

/* NULL if the list is empty, or cannot be read. */
ListedLayer *layer_list_read(LayerList list);
void layer_list_free(ListedLayer *layers);

bool layer_list_enable(LayerList list, const char *manifest, OsError *error);
bool layer_list_remove(LayerList list, const char *manifest, OsError *error);

/* A name for the file that the loader can read from a list, or NULL. The caller frees it. */
char *layer_list_name(const char *manifest);
