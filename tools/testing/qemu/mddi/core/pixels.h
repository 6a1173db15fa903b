/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: RGB pixels on the wire
 *
 * Blue goes first, and each component starts with its lowest bit.
 */

#ifndef MDDI_PIXELS_H
#define MDDI_PIXELS_H

#include "base.h"

typedef struct MddiFormat {
    uint8_t bits[3]; /* blue, green, red: 1 to 8 */
    bool packed;
} MddiFormat;

/* Fails for a format field that is not RGB with 1 to 8 bits a component. */
bool mddi_format_parse(uint16_t field, MddiFormat *format);

/* Bits that one pixel takes on the wire. */
unsigned mddi_format_bits(const MddiFormat *format);

static inline size_t mddi_format_bytes(const MddiFormat *format, size_t pixels)
{
    return mddi_div_up(pixels * mddi_format_bits(format), 8);
}

/* From little-endian pixels in memory to the wire. */
void mddi_pack_xrgb8888(const MddiFormat *format, uint8_t *wire,
                        const uint8_t *memory, size_t count);
void mddi_pack_rgb565(const MddiFormat *format, uint8_t *wire,
                      const uint8_t *memory, size_t count);

/* From the wire's pixel number @first on to XRGB8888. May read one byte on. */
void mddi_unpack(const MddiFormat *format, uint32_t *out, const uint8_t *wire,
                 size_t first, size_t count);

/* What a memory of this depth makes of a colour. */
uint32_t mddi_quantize(const MddiFormat *depth, uint32_t colour);

#endif
