/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: pixels on the wire
 */

#include "pixels.h"

#define FORMAT_PACKED 0x1000

enum { CB, CR, Y };

static unsigned components(MddiKind kind)
{
    return kind == MDDI_RGB || kind == MDDI_YCRCB ? 3 : 1;
}

static bool split_sizes(MddiFormat *format, uint32_t sizes)
{
    for (unsigned i = 0; i < components(format->kind); i++, sizes >>= 4) {
        format->bits[i] = sizes & 0xf;
        if (!format->bits[i] || format->bits[i] > 8) {
            return false;
        }
    }
    return !sizes;
}

bool mddi_format_parse(uint16_t field, MddiFormat *format)
{
    *format = (MddiFormat) {
        .kind = field >> 13 & 3,
        .packed = field & FORMAT_PACKED,
    };
    return field >> 13 <= MDDI_YCRCB && split_sizes(format, field & 0xfff);
}

bool mddi_format_deepest(const MddiCapability *cap, MddiKind kind,
                         MddiFormat *format)
{
    const uint8_t *bits = kind == MDDI_RGB ? cap->rgb_bits : cap->ycrcb_bits;

    *format = (MddiFormat) {
        .kind = kind,
        .packed = cap->features & MDDI_FEATURE_PACKED_VIDEO,
    };
    switch (kind) {
    case MDDI_GREY:
        format->bits[0] = cap->grey_bits;
        return cap->grey_bits;
    case MDDI_MAPPED:
        do {
            format->bits[0]++;
        } while (1u << format->bits[0] < cap->map_entries);
        return cap->map_entries;
    default:
        memcpy(format->bits, bits, sizeof(format->bits));
        return bits[0] && bits[1] && bits[2];
    }
}

/* The room that a component takes on the wire. */
static unsigned slot_bits(const MddiFormat *format, unsigned component)
{
    unsigned bits = format->bits[component];

    return format->packed || !bits ? bits : 8;
}

size_t mddi_run_bits(const MddiFormat *format, size_t pixels)
{
    size_t chromas = format->kind == MDDI_YCRCB ? (pixels + 1) / 2 : pixels;

    return chromas * (slot_bits(format, CB) + slot_bits(format, CR)) +
           pixels * slot_bits(format, Y);
}

size_t mddi_video_bits(const MddiFormat *format, const MddiVideo *video)
{
    size_t first = mddi_min(mddi_video_run(video, video->x), video->pixels);
    size_t row = mddi_max(mddi_video_run(video, video->left), 1);
    size_t rest = video->pixels - first;

    return mddi_run_bits(format, first) +
           rest / row * mddi_run_bits(format, row) +
           mddi_run_bits(format, rest % row);
}

static bool is_888(const MddiFormat *format)
{
    return format->kind == MDDI_RGB && format->bits[0] == 8 &&
           format->bits[1] == 8 && format->bits[2] == 8;
}

static bool is_565(const MddiFormat *format)
{
    return format->kind == MDDI_RGB && format->packed &&
           format->bits[0] == 5 && format->bits[1] == 6 && format->bits[2] == 5;
}

static uint32_t narrow(const MddiFormat *format, uint32_t sample,
                       unsigned component)
{
    unsigned drop = format->kind == MDDI_MAPPED ? 0
                                                : 8 - format->bits[component];

    return (sample >> 8 * component & 0xff) >> drop;
}

/* How many components pixel @n of a run has on the wire, and which is @i. */
static unsigned sent(const MddiFormat *format, size_t n)
{
    return format->kind == MDDI_YCRCB && n & 1 ? 1 : components(format->kind);
}

static unsigned in_turn(const MddiFormat *format, unsigned i)
{
    return format->kind == MDDI_YCRCB ? Y - i : i;
}

static void pack_any(const MddiFormat *format, uint8_t *wire, unsigned filled,
                     const uint8_t *samples, size_t count)
{
    uint32_t pending = *wire & ((1 << filled) - 1);

    for (size_t n = 0; n < count; n++) {
        uint32_t sample = mddi_get32(samples + 4 * n);

        for (unsigned i = 0; i < sent(format, n); i++) {
            pending |= narrow(format, sample, in_turn(format, i)) << filled;
            filled += slot_bits(format, in_turn(format, i));
        }
        for (; filled >= 8; filled -= 8, pending >>= 8) {
            *wire++ = pending;
        }
    }
    if (filled) {
        *wire = pending;
    }
}

size_t mddi_pack(const MddiFormat *format, uint8_t *wire, size_t at,
                 const uint8_t *samples, size_t count)
{
    size_t end = at + mddi_run_bits(format, count);

    wire += at / 8;
    if (is_888(format) && count) {
        /* The next pixel overwrites each fourth byte. */
#pragma GCC unroll 8
        for (; count > 1; count--, wire += 3, samples += 4) {
            memcpy(wire, samples, 4);
        }
        memcpy(wire, samples, 3);
    } else if (is_565(format)) {
        for (; count; count--, wire += 2, samples += 4) {
            uint32_t c = mddi_get32(samples);

            mddi_put16(wire, (c >> 8 & 0xf800) | (c >> 5 & 0x07e0) |
                             (c >> 3 & 0x001f));
        }
    } else {
        pack_any(format, wire, at % 8, samples, count);
    }
    return end;
}

static void unpack_any(const MddiFormat *format, uint32_t *samples,
                       const uint8_t *wire, size_t at, size_t count)
{
    uint32_t sample = 0;

    for (size_t n = 0; n < count; n++) {
        /* The second of a pair keeps the first one's Cr and Cb. */
        sample &= format->kind == MDDI_YCRCB && n & 1 ? 0xffff : 0;
        for (unsigned i = 0; i < sent(format, n); i++) {
            unsigned component = in_turn(format, i);
            unsigned bits = format->bits[component];
            uint32_t value = mddi_get16(wire + at / 8) >> at % 8;

            sample |= format->kind == MDDI_MAPPED ?
                      value & ((1 << bits) - 1) :
                      mddi_widen(value, bits) << 8 * component;
            at += slot_bits(format, component);
        }
        samples[n] = sample;
    }
}

size_t mddi_unpack(const MddiFormat *format, uint32_t *samples,
                   const uint8_t *wire, size_t at, size_t count)
{
    size_t end = at + mddi_run_bits(format, count);

    if (is_888(format)) {
#pragma GCC unroll 8
        for (wire += at / 8; count; count--, wire += 3) {
            *samples++ = mddi_get32(wire) & 0xffffff;
        }
    } else if (is_565(format)) {
        for (wire += at / 8; count; count--, wire += 2) {
            *samples++ = mddi_from_565(mddi_get16(wire));
        }
    } else {
        unpack_any(format, samples, wire, at, count);
    }
    return end;
}

uint32_t mddi_quantize(const MddiFormat *depth, uint32_t sample)
{
    uint32_t kept = 0;

    for (unsigned i = 0; i < components(depth->kind); i++) {
        kept |= mddi_widen(narrow(depth, sample, i), depth->bits[i]) << 8 * i;
    }
    return kept;
}

static uint32_t scale_down(int sum)
{
    return sum + 128 < 0 ? 0 : mddi_min((sum + 128) >> 8, 0xff);
}

uint32_t mddi_from_ycrcb(uint32_t sample)
{
    int y = 298 * ((int)(sample >> 16 & 0xff) - 16);
    int cr = (int)(sample >> 8 & 0xff) - 128, cb = (int)(sample & 0xff) - 128;

    return scale_down(y + 409 * cr) << 16 |
           scale_down(y - 100 * cb - 208 * cr) << 8 | scale_down(y + 516 * cb);
}
