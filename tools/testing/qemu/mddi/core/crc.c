/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the packet CRC (EP 1 629 654, IV.D)
 */

#include "crc.h"

/* x^16 + x^15 + x^2 + 1 and a preset of 1, mirrored: bit 0 goes first. */
#define POLYNOMIAL 0xa001
#define PRESET 0x8000
#define SLICE 16

/* table[n][b] is the effect of byte b followed by n zeros. */
static uint16_t table[SLICE][256];

static void __attribute__((constructor)) fill_table(void)
{
    for (unsigned byte = 0; byte < 256; byte++) {
        unsigned crc = byte;

        for (unsigned n = 0; n < SLICE; n++) {
            for (unsigned bit = 0; bit < 8; bit++) {
                crc = crc >> 1 ^ (crc & 1 ? POLYNOMIAL : 0);
            }
            table[n][byte] = crc;
        }
    }
}

static unsigned by_table(unsigned crc, const uint8_t *data, size_t size)
{
    for (; size >= SLICE; size -= SLICE, data += SLICE) {
        unsigned rest = 0;

#pragma GCC unroll 16
        for (unsigned i = 2; i < SLICE; i++) {
            rest ^= table[SLICE - 1 - i][data[i]];
        }
        crc ^= mddi_get16(data);
        crc = rest ^ table[SLICE - 1][crc & 0xff] ^ table[SLICE - 2][crc >> 8];
    }
    while (size--) {
        crc = crc >> 8 ^ table[0][(crc ^ *data++) & 0xff];
    }
    return crc;
}

/*
 * The polynomial is (x + 1) T, with T = x^15 + x + 1. Squaring T seven times
 * gives x^(15 * 128) + x^128 + 1, so modulo T a word of 128 bits can be cleared
 * by adding it to the words 14 and 15 places on. That leaves one block for the
 * tables. Modulo x + 1 each cleared bit flips the parity, and adding T to the
 * result flips it back.
 */
#define T_MIRRORED 0xc001
#define WORDS 15
#define BLOCK (WORDS * sizeof(Word))

typedef uint64_t Word __attribute__((vector_size(16)));

static unsigned by_folding(const uint8_t *data, size_t blocks)
{
    const uint8_t preset[sizeof(Word)] = { PRESET & 0xff, PRESET >> 8 };
    Word w[WORDS] = { }, cleared = { }, next;

    memcpy(w, preset, sizeof(preset));
    for (; blocks > 1; blocks--, data += BLOCK) {
#pragma GCC unroll 15
        for (unsigned i = 0; i < WORDS; i++) {
            memcpy(&next, data + i * sizeof(next), sizeof(next));
            w[i] ^= next ^ w[(i + 1) % WORDS];
            cleared ^= w[i];
        }
    }
    for (unsigned i = 0; i < WORDS; i++) {
        memcpy(&next, data + i * sizeof(next), sizeof(next));
        w[i] ^= i + 1 < WORDS ? next ^ w[i + 1] : next;
    }
    return by_table(0, (const uint8_t *)w, BLOCK) ^
           (__builtin_parityll(cleared[0] ^ cleared[1]) ? T_MIRRORED : 0);
}

uint16_t mddi_crc(const uint8_t *data, size_t size)
{
    size_t blocks = size < 2 * BLOCK ? 0 : size / BLOCK;

    return by_table(blocks ? by_folding(data, blocks) : PRESET,
                    data + blocks * BLOCK, size - blocks * BLOCK);
}

size_t mddi_crc_append(uint8_t *data, size_t size)
{
    mddi_put16(data + size, mddi_crc(data, size));
    return size + 2;
}

bool mddi_crc_good(const uint8_t *data, size_t size)
{
    return size >= 2 && mddi_crc(data, size - 2) == mddi_get16(data + size - 2);
}

/* A code must never pass for a good CRC. */
static uint16_t mark(const uint8_t *data, size_t size, uint16_t code)
{
    return mddi_crc(data, size - 2) == code ? ~code : code;
}

void mddi_crc_mark(uint8_t *data, size_t size, uint16_t code)
{
    if (code) {
        mddi_put16(data + size - 2, mark(data, size, code));
    }
}

bool mddi_crc_marked(const uint8_t *data, size_t size, uint16_t code)
{
    return code && mddi_get16(data + size - 2) == mark(data, size, code);
}
