/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the encoding of an input
 */

#include <stdio.h>
#include "fuzz.h"

/* A number below the first of these is one byte. */
enum { POWER_OF_TWO = 0xa0, ALL_ONES = 0xc0, HALF_WORD = 0xe0, WORD = 0xf0 };

static const uint8_t *next, *end;

static struct {
    const Target *target;
    const char *folder;
    unsigned saved;
    uint8_t bytes[4096];
    size_t size, step;
} seed;

size_t step_begin(const uint8_t *data, size_t size)
{
    next = data + mddi_min(size, STEP_HEAD);
    end = size < STEP_HEAD ? next : next + mddi_min(data[1], size - STEP_HEAD);
    return end - data;
}

uint8_t take_byte(void)
{
    return next < end ? *next++ : 0;
}

void take_bytes(uint8_t *to, size_t size)
{
    size_t given = mddi_min(size, end - next);

    memcpy(to, next, given);
    memset(to + given, 0, size - given);
    next += given;
}

uint32_t take_number(void)
{
    uint8_t first = take_byte(), bytes[4] = { };

    if (first < POWER_OF_TWO) {
        return first;
    }
    if (first < HALF_WORD) {
        return first < ALL_ONES ? 1u << first % 32 : UINT32_MAX >> first % 32;
    }
    take_bytes(bytes, first < WORD ? 2 : 4);
    return mddi_get32(bytes);
}

void emit_bytes(const void *bytes, size_t size)
{
    CHECK(size <= sizeof(seed.bytes) - seed.size);
    memcpy(seed.bytes + seed.size, bytes, size);
    seed.size += size;
    CHECK(seed.size - seed.step - STEP_HEAD <= UINT8_MAX);
    seed.bytes[seed.step + 1] = seed.size - seed.step - STEP_HEAD;
}

void emit_number(uint32_t number)
{
    uint8_t bytes[5] = {
        number < POWER_OF_TWO ? number : number >> 16 ? WORD : HALF_WORD,
    };

    mddi_put32(bytes + 1, number);
    emit_bytes(bytes, number < POWER_OF_TWO ? 1 : number >> 16 ? 5 : 3);
}

void emit_step(Step *step, const uint32_t *numbers, size_t count)
{
    uint8_t index = 0;

    while (seed.target->steps[index] != step) {
        CHECK(seed.target->steps[index++]);
    }
    seed.step = seed.size;
    emit_bytes((uint8_t[STEP_HEAD]) { index }, STEP_HEAD);
    for (size_t i = 0; i < count; i++) {
        emit_number(numbers[i]);
    }
}

void seed_end(void)
{
    for (unsigned variant = 0; variant < seed.target->variants; variant++) {
        char path[4096];
        FILE *file;

        snprintf(path, sizeof(path), "%s/seed-%u", seed.folder, seed.saved++);
        file = fopen(path, "wb");
        CHECK(file);
        fputc(variant, file);
        fwrite(seed.bytes, 1, seed.size, file);
        EQUAL(fclose(file), 0);
    }
    seed.size = 0;
}

void seeds_write(const Target *target, const char *folder)
{
    seed.target = target;
    seed.folder = folder;
    target->make_seeds();
}
