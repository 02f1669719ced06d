#include "os/utf16.h"

#include <stdbool.h>

static bool is_high_surrogate(uint32_t unit)
{
    return (unit & 0xfc00) == 0xd800;
}

static bool is_low_surrogate(uint32_t unit)
{
    return (unit & 0xfc00) == 0xdc00;
}

static size_t encoded_size(uint32_t code)
{
    if (code < 0x80)
        return 1;
    if (code < 0x800)
        return 2;
    return code < 0x10000 ? 3 : 4;
}

static void encode(uint32_t code, size_t size, unsigned char *out)
{
    static const unsigned char lead[] = {0, 0x00, 0xc0, 0xe0, 0xf0};
    for (size_t i = size - 1; i > 0; i--) {
        out[i] = (unsigned char)(0x80 | (code & 0x3f));
        code >>= 6;
    }
    out[0] = (unsigned char)(lead[size] | code);
}

size_t utf16_to_utf8(const uint16_t *units, size_t count, char *out, size_t capacity)
{
    size_t read = 0;
    size_t written = 0;
    while (read < count) {
        uint32_t code = units[read];
        size_t taken = 1;
        if (is_high_surrogate(code) && read + 1 < count && is_low_surrogate(units[read + 1])) {
            code = 0x10000 + ((code & 0x3ff) << 10) + (units[read + 1] & 0x3ffU);
            taken = 2;
        } else if (is_high_surrogate(code) || is_low_surrogate(code)) {
            code = 0xfffd;
        }
        size_t size = encoded_size(code);
        if (written + size >= capacity)
            break;
        encode(code, size, (unsigned char *)out + written);
        written += size;
        read += taken;
    }
    out[written] = '\0';
    return read;
}
