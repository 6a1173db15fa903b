/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: RGB pixels on the wire
 */

#include "pixels.h"

#define FORMAT_KIND_RGB 2
#define FORMAT_PACKED 0x1000

bool mddi_format_parse(uint16_t field, MddiFormat *format)
{
    format->packed = field & FORMAT_PACKED;
    for (unsigned i = 0; i < 3; i++) {
        format->bits[i] = field >> 4 * i & 0xf;
        if (format->bits[i] < 1 || format->bits[i] > 8) {
            return false;
        }
    }
    return field >> 13 == FORMAT_KIND_RGB;
}

/* The room that a component takes on the wire. */
static unsigned slot_bits(const MddiFormat *format, unsigned component)
{
    return format->packed ? format->bits[component] : 8;
}

unsigned mddi_format_bits(const MddiFormat *format)
{
    return slot_bits(format, 0) + slot_bits(format, 1) + slot_bits(format, 2);
}

static bool is_888(const MddiFormat *format)
{
    return format->bits[0] == 8 && format->bits[1] == 8 && format->bits[2] == 8;
}

static bool is_565(const MddiFormat *format)
{
    return format->packed && format->bits[0] == 5 && format->bits[1] == 6 &&
           format->bits[2] == 5;
}

static uint32_t widen(uint32_t value, unsigned bits)
{
    value <<= 8 - bits;
    for (; bits < 8; bits *= 2) {
        value |= value >> bits;
    }
    return value;
}

static uint32_t narrow(const MddiFormat *format, uint32_t colour,
                       unsigned component)
{
    return (colour >> 8 * component & 0xff) >> (8 - format->bits[component]);
}

static uint32_t from_565(uint32_t pixel)
{
    uint32_t top = (pixel & 0xf800) << 8 | (pixel & 0x07e0) << 5 |
                   (pixel & 0x001f) << 3;

    return top | (top >> 5 & 0x070007) | (top >> 6 & 0x000300);
}

static void pack_any(const MddiFormat *format, uint8_t *wire,
                     const uint8_t *memory, size_t count, bool rgb565)
{
    uint32_t pending = 0;
    unsigned filled = 0;

    for (size_t n = 0; n < count; n++) {
        uint32_t colour = rgb565 ? from_565(mddi_get16(memory + 2 * n))
                                 : mddi_get32(memory + 4 * n);

        for (unsigned i = 0; i < 3; i++) {
            pending |= narrow(format, colour, i) << filled;
            filled += slot_bits(format, i);
        }
        for (; filled >= 8; filled -= 8, pending >>= 8) {
            *wire++ = pending;
        }
    }
    if (filled) {
        *wire = pending;
    }
}

void mddi_pack_xrgb8888(const MddiFormat *format, uint8_t *wire,
                        const uint8_t *memory, size_t count)
{
    if (is_888(format) && count) {
        /* The next pixel overwrites each fourth byte. */
        for (; count > 1; count--, wire += 3, memory += 4) {
            memcpy(wire, memory, 4);
        }
        memcpy(wire, memory, 3);
    } else if (is_565(format)) {
        for (; count; count--, wire += 2, memory += 4) {
            uint32_t c = mddi_get32(memory);

            mddi_put16(wire, (c >> 8 & 0xf800) | (c >> 5 & 0x07e0) |
                             (c >> 3 & 0x001f));
        }
    } else {
        pack_any(format, wire, memory, count, false);
    }
}

void mddi_pack_rgb565(const MddiFormat *format, uint8_t *wire,
                      const uint8_t *memory, size_t count)
{
    if (is_565(format)) {
        memcpy(wire, memory, 2 * count);
    } else if (is_888(format)) {
        for (; count; count--, wire += 3, memory += 2) {
            mddi_put24(wire, from_565(mddi_get16(memory)));
        }
    } else {
        pack_any(format, wire, memory, count, true);
    }
}

static void unpack_any(const MddiFormat *format, uint32_t *out,
                       const uint8_t *wire, size_t first, size_t count)
{
    size_t at = first * mddi_format_bits(format);

    while (count--) {
        uint32_t colour = 0;

        for (unsigned i = 0; i < 3; i++) {
            unsigned bits = format->bits[i];
            uint32_t value = mddi_get16(wire + at / 8) >> at % 8;

            colour |= widen(value & ((1 << bits) - 1), bits) << 8 * i;
            at += slot_bits(format, i);
        }
        *out++ = colour;
    }
}

void mddi_unpack(const MddiFormat *format, uint32_t *out, const uint8_t *wire,
                 size_t first, size_t count)
{
    if (is_888(format)) {
        for (wire += 3 * first; count; count--, wire += 3) {
            *out++ = mddi_get32(wire) & 0xffffff;
        }
    } else if (is_565(format)) {
        for (wire += 2 * first; count; count--, wire += 2) {
            *out++ = from_565(mddi_get16(wire));
        }
    } else {
        unpack_any(format, out, wire, first, count);
    }
}

uint32_t mddi_quantize(const MddiFormat *depth, uint32_t colour)
{
    uint32_t kept = 0;

    for (unsigned i = 0; i < 3; i++) {
        kept |= widen(narrow(depth, colour, i), depth->bits[i]) << 8 * i;
    }
    return kept;
}
