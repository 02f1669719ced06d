/* What C11 lacks and the compilers spell differently. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t larger(uint64_t first, uint64_t second)
{
    return first > second ? first : second;
}

static inline uint64_t smaller(uint64_t first, uint64_t second)
{
    return first < second ? first : second;
}

#if defined(__GNUC__)
/* Marks a function that legal programs rarely reach, to keep it out of the hooks' fast paths. */
#define COLD __attribute__((cold, noinline))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#else
#define COLD __declspec(noinline)
#define ALWAYS_INLINE __forceinline
#define NEVER_INLINE __declspec(noinline)
#define LIKELY(condition) (condition)
#define UNLIKELY(condition) (condition)
#endif

#if defined(__MINGW32__) && !defined(__clang__)
#define PRINTF_LIKE(text, first) __attribute__((format(gnu_printf, text, first)))
#elif defined(__GNUC__)
#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))
#else
#define PRINTF_LIKE(text, first)
#endif

/* Acquire and release accesses. On x86 both are plain moves, whereas assigning to an atomic with
 * `=` is a locked instruction. */
#define LOAD(object) atomic_load_explicit(&(object), memory_order_acquire)
#define STORE(object, value) atomic_store_explicit(&(object), (value), memory_order_release)
