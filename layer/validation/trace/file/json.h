/* Writing JSON into a mapped file so that the file is valid after every single instruction: a
 * process can be killed between any two, and Chromium refuses a file with one wrong byte.
 *
 * Text goes over spaces, in stores of eight bytes. Each store ends in a closer, such as `"}`, that
 * ends whatever is open, and the next store writes over that closer. Every function returns the
 * place of the closer that it left, and may write spaces up to eight bytes further. */
#pragma once

#include "os/compiler.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* The inside of a JSON string, or a piece of syntax. JSON_PADDING bytes after it can be read. */
typedef struct JsonText {
    const char *bytes;
    size_t size;
    bool has_sequences; /* escapes or UTF-8, which must not be split */
} JsonText;

enum {
    JSON_PADDING = 8
};

/* From a literal in plain ASCII: an initializer, and a value. */
/* clang-format off */
#define JSON_TEXT_INIT(literal) {literal "       ", sizeof(literal) - 1, false}
/* clang-format on */
#define JSON_TEXT(literal) ((JsonText)JSON_TEXT_INIT(literal))

/* A word holds eight characters, the first in its lowest byte. */
#define JSON_SPACES UINT64_C(0x2020202020202020)

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
#define JSON_IN_MEMORY_ORDER(word) __builtin_bswap64(word)
#else
#define JSON_IN_MEMORY_ORDER(word) (word)
#endif

static ALWAYS_INLINE uint64_t json_load(const char *at)
{
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return JSON_IN_MEMORY_ORDER(word);
}

/* One instruction in a 64-bit build, and on 32-bit x86 with GCC or Clang. Being volatile, the
 * stores also keep their order. */
static ALWAYS_INLINE void json_store(char *at, uint64_t word)
{
#ifdef __GNUC__
    typedef uint64_t __attribute__((aligned(1), may_alias)) Unaligned;
#else
    typedef uint64_t Unaligned;
#endif
#if defined(__GNUC__) && defined(__i386__)
    /* The x87 holds any 64-bit integer exactly, whatever precision the program has set. */
    __asm__ volatile("fildll %1\n\tfistpll %0"
                     : "=m"(*(volatile Unaligned *)at)
                     : "m"(word)
                     : "st", "st(1)", "st(2)", "st(3)", "st(4)", "st(5)", "st(6)", "st(7)");
#else
    *(volatile Unaligned *)at = JSON_IN_MEMORY_ORDER(word);
#endif
}

/* The first `size` characters of `word`, which are at most eight, and then those of `rest`. */
static ALWAYS_INLINE uint64_t json_join(uint64_t word, size_t size, uint64_t rest)
{
    return size >= 8 ? word : (word & ((UINT64_C(1) << 8 * size) - 1)) | rest << 8 * size;
}

static inline size_t json_sequence_size(const char *bytes)
{
    const unsigned char first = (unsigned char)bytes[0];
    if (first == '\\')
        return bytes[1] == 'u' ? 6 : 2;
    return 1U + (first >= 0xc0) + (first >= 0xe0) + (first >= 0xf0);
}

/* `closer` is a JSON_TEXT(): at most six characters, or two if `text` has sequences. */
static ALWAYS_INLINE char *json_put(char *at, JsonText text, JsonText closer)
{
    const uint64_t rest = json_load(closer.bytes);
    const size_t most = 8 - closer.size;
    size_t done = 0;
    while (text.has_sequences && done < text.size) {
        const size_t size = json_sequence_size(text.bytes + done);
        json_store(at + done, json_join(json_load(text.bytes + done), size, rest));
        done += size;
    }
    for (; text.size - done > most; done += most)
        json_store(at + done, json_join(json_load(text.bytes + done), most, rest));
    json_store(at + done, json_join(json_load(text.bytes + done), text.size - done, rest));
    return at + text.size;
}

enum {
    JSON_WORD_LIMIT = 100000000 /* the first number that does not fit in a word */
};

/* Eight digits, with leading zeros. Each step divides several parts of the word at once. */
static ALWAYS_INLINE uint64_t json_digits(uint32_t number)
{
    const uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
    const uint64_t hundreds = fours * 10486 >> 20 & UINT64_C(0x0000007f0000007f);
    const uint64_t pairs = hundreds | (fours - hundreds * 100) << 16;
    const uint64_t tens = pairs * 103 >> 10 & UINT64_C(0x000f000f000f000f);
    return tens | (pairs - tens * 10) << 8 | UINT64_C(0x3030303030303030);
}

typedef struct JsonNumber {
    uint64_t word; /* with spaces after the digits */
    size_t size;
} JsonNumber;

/* `number` is below JSON_WORD_LIMIT. */
static ALWAYS_INLINE JsonNumber json_number(uint32_t number)
{
    const uint64_t digits = json_digits(number);
    /* A bit in each digit that is not 0, and in the last. */
    const uint64_t significant = (digits & UINT64_C(0x0f0f0f0f0f0f0f0f)) | UINT64_C(1) << 56;
#ifdef __GNUC__
    const unsigned skipped = (unsigned)__builtin_ctzll(significant) & ~7U;
#else
    unsigned skipped = 0;
    while ((significant >> skipped & 0xff) == 0)
        skipped += 8;
#endif
    /* Digits have the bit of a space already. */
    return (JsonNumber){digits >> skipped | JSON_SPACES, 8 - skipped / 8};
}

/* Over a "0" that needs no closer. `number` has at most 16 digits. */
static ALWAYS_INLINE char *json_put_number(char *at, uint64_t number)
{
    const bool is_long = number >= JSON_WORD_LIMIT;
    const JsonNumber first = json_number((uint32_t)(is_long ? number / JSON_WORD_LIMIT : number));
    json_store(at, first.word);
    at += first.size;
    if (!is_long)
        return at;
    json_store(at, json_digits((uint32_t)(number % JSON_WORD_LIMIT)));
    return at + 8;
}

/* ".007" for 7. */
static ALWAYS_INLINE uint64_t json_thousandths(uint32_t number)
{
    const uint32_t digits = number / 100 << 8 | number / 10 % 10 << 16 | number % 10 << 24;
    return json_load(".000    ") + digits;
}

/* Nanoseconds as microseconds, in one word: 9999.999, 99999999 or 999999e6. Rounds `*duration` to
 * match. */
static inline uint64_t json_duration(uint64_t *duration)
{
    uint64_t whole = *duration / 1000;
    if (whole < 10000) {
        const JsonNumber number = json_number((uint32_t)whole);
        return json_join(number.word, number.size, json_thousandths((uint32_t)(*duration % 1000)));
    }
    if (whole < JSON_WORD_LIMIT) {
        *duration = whole * 1000;
        return json_number((uint32_t)whole).word;
    }
    uint64_t exponent = 0;
    uint64_t unit = 1000;
    for (; whole >= 1000000 && exponent < 9; whole /= 10, unit *= 10)
        exponent++;
    *duration = whole * unit;
    return json_join(json_number((uint32_t)whole).word, 6, 'e' | ('0' + exponent) << 8);
}
