#include "source_text.h"

#include "base/allocate.h"
#include "text/source_lines.h"

#include <stdlib.h>

char *with_source_lines(char *text)
{
    static Sites sites;
    sites_look_up(&sites, text, false);
    Text translated;
    text_init(&translated);
    sites_translate(&sites, text, &translated);
    free(text);
    return string_take(&translated);
}
