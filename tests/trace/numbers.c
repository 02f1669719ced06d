#include "numbers.h"

#include "trace/file/json.h"

void write_number(char *text, uint64_t number)
{
    json_put_number(text, number);
}

uint64_t write_duration(char *text, uint64_t nanoseconds)
{
    json_store(text, json_duration(&nanoseconds));
    return nanoseconds;
}
