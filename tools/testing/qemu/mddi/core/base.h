/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: time, rates, byte order and random numbers
 *
 * Nothing in this folder includes a QEMU header, so that it can be tested and
 * fuzzed natively.
 */

#ifndef MDDI_BASE_H
#define MDDI_BASE_H

#include <inttypes.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define MDDI_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define MDDI_PRINTF(f, a) __attribute__((__format__(__printf__, f, a)))

/* Behind a buffer in a structure, where ASan would see no overflow. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
#define MDDI_GUARD(buffer) uint8_t buffer##_guard[64]
#else
#define MDDI_GUARD(buffer) uint8_t buffer##_guard[0]
#endif

/* Link time is in picoseconds. */
#define MDDI_NS UINT64_C(1000)
#define MDDI_US (1000 * MDDI_NS)
#define MDDI_MS (1000 * MDDI_US)
#define MDDI_SECOND (1000 * MDDI_MS)
#define MDDI_NEVER UINT64_MAX

/* The link stops after 200 days, short of where sums of times would wrap. */
#define MDDI_END_OF_TIME (MDDI_SECOND * 3600 * 24 * 200)

#define MDDI_MAX_PAIRS 8

/* One clock (a bit time on one pair) lasts exactly @ps / @per picoseconds. */
typedef struct MddiRate {
    uint64_t ps;
    uint64_t per;
} MddiRate;

static inline uint64_t mddi_min(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t mddi_max(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t mddi_div_up(uint64_t a, uint64_t b)
{
    return (a + b - 1) / b;
}

static inline int64_t mddi_div_down(int64_t a, int64_t b)
{
    return a / b - (a % b < 0);
}

/* Takes one from a count, if any is left. */
static inline bool mddi_take(uint32_t *count)
{
    if (!*count) {
        return false;
    }
    --*count;
    return true;
}

static inline uint64_t mddi_clocks_to_ps(MddiRate rate, uint64_t clocks)
{
    return (clocks * rate.ps + rate.per / 2) / rate.per;
}

/* The fewest clocks that cover @ps. */
static inline uint64_t mddi_ps_to_clocks(MddiRate rate, uint64_t ps)
{
    return mddi_div_up(ps * rate.per, rate.ps);
}

static inline uint32_t mddi_rate_kbps(MddiRate rate)
{
    return (MDDI_MS * rate.per + rate.ps / 2) / rate.ps;
}

static inline bool mddi_rate_above(MddiRate rate, uint64_t mbps)
{
    return MDDI_US * rate.per > mbps * rate.ps;
}

static inline uint32_t mddi_get16(const uint8_t *p)
{
    return p[0] | p[1] << 8;
}

static inline uint32_t mddi_get24(const uint8_t *p)
{
    return mddi_get16(p) | p[2] << 16;
}

static inline uint32_t mddi_get32(const uint8_t *p)
{
    return mddi_get16(p) | mddi_get16(p + 2) << 16;
}

static inline void mddi_put16(uint8_t *p, uint32_t value)
{
    p[0] = value;
    p[1] = value >> 8;
}

static inline void mddi_put24(uint8_t *p, uint32_t value)
{
    mddi_put16(p, value);
    p[2] = value >> 16;
}

static inline void mddi_put32(uint8_t *p, uint32_t value)
{
    const uint8_t bytes[] = { value, value >> 8, value >> 16, value >> 24 };

    memcpy(p, bytes, sizeof(bytes));
}

/* SplitMix64: any state is a good seed. */
static inline uint64_t mddi_random(uint64_t *state)
{
    uint64_t z = *state += UINT64_C(0x9e3779b97f4a7c15);

    z = (z ^ z >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    z = (z ^ z >> 27) * UINT64_C(0x94d049bb133111eb);
    return z ^ z >> 31;
}

#endif
