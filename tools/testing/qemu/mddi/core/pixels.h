/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: pixels on the wire
 *
 * A sample is one pixel in the terms of its format, with each component
 * widened to a byte. From the lowest byte up it holds blue, green and red; or
 * Cb, Cr and Y; or a grey value; or an index, which is not widened.
 */

#ifndef MDDI_PIXELS_H
#define MDDI_PIXELS_H

#include "packet.h"

typedef enum MddiKind {
    MDDI_GREY,
    MDDI_MAPPED,
    MDDI_RGB,
    MDDI_YCRCB,
} MddiKind;

typedef struct MddiFormat {
    MddiKind kind;
    uint8_t bits[3]; /* for each byte of a sample: 1 to 8, or 0 if unused */
    bool packed;
} MddiFormat;

/* Fails unless the field names a kind with 1 to 8 bits in each component. */
bool mddi_format_parse(uint16_t field, MddiFormat *format);

/* The deepest format of a kind that a client has. Fails if it has none. */
bool mddi_format_deepest(const MddiCapability *cap, MddiKind kind,
                         MddiFormat *format);

/* The bits that a run of pixels within one row takes on the wire. */
size_t mddi_run_bits(const MddiFormat *format, size_t pixels);

/* The same for all pixels of a video packet, and for a row of a pattern. */
size_t mddi_video_bits(const MddiFormat *format, const MddiVideo *video);

static inline size_t mddi_run_bytes(const MddiFormat *format, size_t pixels)
{
    return mddi_div_up(mddi_run_bits(format, pixels), 8);
}

/*
 * These put a run on the wire and take it off, from bit @at on, and return the
 * bit behind it. Packing takes little-endian samples, and a pair's Cr and Cb
 * from its first. Unpacking may read one byte too many.
 */
size_t mddi_pack(const MddiFormat *format, uint8_t *wire, size_t at,
                 const uint8_t *samples, size_t count);
size_t mddi_unpack(const MddiFormat *format, uint32_t *samples,
                   const uint8_t *wire, size_t at, size_t count);

/* What a memory of this depth makes of a sample. */
uint32_t mddi_quantize(const MddiFormat *depth, uint32_t sample);

/* Repeats the low @bits of a value to fill a byte. */
static inline uint32_t mddi_widen(uint32_t value, unsigned bits)
{
    value = value << (8 - bits) & 0xff;
    for (; bits < 8; bits *= 2) {
        value |= value >> bits;
    }
    return value;
}

static inline uint32_t mddi_from_565(uint32_t pixel)
{
    uint32_t top = (pixel & 0xf800) << 8 | (pixel & 0x07e0) << 5 |
                   (pixel & 0x001f) << 3;

    return top | (top >> 5 & 0x070007) | (top >> 6 & 0x000300);
}

uint32_t mddi_from_ycrcb(uint32_t sample);

#endif
