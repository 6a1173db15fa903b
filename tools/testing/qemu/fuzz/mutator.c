/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: changes to a program that leave its other steps alone
 */

#include "fuzz.h"
#include "libfuzzer.h"

#define MAX_STEP (STEP_HEAD + UINT8_MAX)

/* Where any one of the steps begins, or else the end. */
static size_t any_step(const uint8_t *data, size_t size, uint64_t *random)
{
    size_t chosen = size, count = 1;

    for (size_t at = 1; at < size; at += step_begin(data + at, size - at)) {
        chosen = mddi_random(random) % ++count ? chosen : at;
    }
    return chosen;
}

/* Puts @count bytes in place of @old at @at, if there is room. */
static size_t splice(uint8_t *data, size_t size, size_t room, size_t at,
                     size_t old, const uint8_t *bytes, size_t count)
{
    if (size - old + count > room) {
        return size;
    }
    memmove(data + at + count, data + at + old, size - at - old);
    memcpy(data + at, bytes, count);
    return size - old + count;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room,
                               unsigned seed)
{
    uint64_t random = seed;
    size_t at = any_step(data, size, &random);
    size_t old = step_begin(data + at, size - at);
    unsigned choice = mddi_random(&random) % 16;
    uint8_t step[MAX_STEP];

    if (!size || choice == 0) {
        data[0] = mddi_random(&random);
        return mddi_max(size, 1);
    }
    memcpy(step, data + at, old);
    if (choice == 1) {
        return splice(data, size, room, at, old, step, 0);
    }
    if (choice == 2) {
        return splice(data, size, room, any_step(data, size, &random), 0, step,
                      old);
    }
    /* Coverage gives no hint that a length or an offset is near its limit. */
    if (choice < 5 && old > STEP_HEAD + 1) {
        size_t field = mddi_random(&random) % (old - STEP_HEAD - 1);

        mddi_put16(data + at + STEP_HEAD + field, UINT16_MAX);
        return size;
    }
    if (choice < 10 && old > STEP_HEAD) {
        step[1] = LLVMFuzzerMutate(step + STEP_HEAD, old - STEP_HEAD,
                                   mddi_min(old + 8, UINT8_MAX));
        return splice(data, size, room, at, old, step, STEP_HEAD + step[1]);
    }
    /* A new step, in which small numbers are the most likely. */
    step[0] = mddi_random(&random);
    step[1] = 1 + mddi_random(&random) % 8;
    for (size_t i = 0; i < step[1]; i++) {
        uint64_t bits = mddi_random(&random);

        step[STEP_HEAD + i] = (bits & 0xff) >> (i && bits >> 8 & 1 ? 6 : 0);
    }
    return splice(data, size, room, at, 0, step, STEP_HEAD + step[1]);
}

/* Puts the second program, from any step on, somewhere into the first. */
size_t LLVMFuzzerCustomCrossOver(const uint8_t *first, size_t first_size,
                                 const uint8_t *second, size_t second_size,
                                 uint8_t *out, size_t room, unsigned seed)
{
    uint64_t random = seed;
    size_t from = any_step(second, second_size, &random);
    size_t size = mddi_min(first_size, room);

    memcpy(out, first, size);
    return splice(out, size, room, any_step(out, size, &random), 0,
                  second + from, second_size - from);
}
