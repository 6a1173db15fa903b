/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what a PL111's registers put on the video input
 *
 * QEMU's PL111 has no pixel clock and no output but its console, so this
 * derives the signal from its registers (Arm DDI 0293), for a TFT panel.
 */

#include "clcd.h"
#include "pixels.h"

#define REFERENCE_KHZ 50400

#define CONTROL_ON 0x801 /* enabled and powered */
#define CONTROL_BGR 0x100
#define CONTROL_BIG_BYTES 0x200
#define CONTROL_BIG_PIXELS 0x400
#define TIMING2_BYPASS (1 << 26)

enum { MODE_1555 = 4, MODE_888, MODE_565, MODE_444 };

static uint32_t field(uint32_t value, unsigned low, unsigned bits)
{
    return value >> low & ((UINT64_C(1) << bits) - 1);
}

static void start(MddiClcd *clcd, uint64_t now_ps)
{
    uint32_t h = clcd->regs.timing[0], v = clcd->regs.timing[1];
    uint32_t clock = clcd->regs.timing[2];
    uint32_t divider = clock & TIMING2_BYPASS ? 1 :
                       (field(clock, 27, 5) << 5 | field(clock, 0, 5)) + 2;
    MddiRate rate = { MDDI_MS * divider, REFERENCE_KHZ };
    /* The sync and the back porch come before the picture. */
    uint32_t clocks_before = field(h, 8, 8) + 1 + field(h, 24, 8) + 1;
    uint32_t lines_before = field(v, 10, 6) + 1 + field(v, 24, 8);

    clcd->width = 16 * (field(h, 2, 6) + 1);
    clcd->height = field(v, 0, 10) + 1;
    clcd->row_ps = mddi_clocks_to_ps(rate, clcd->width);
    clcd->line_ps = mddi_clocks_to_ps(rate, clocks_before + clcd->width +
                                            field(h, 16, 8) + 1);
    clcd->frame_ps = clcd->line_ps *
                     (lines_before + clcd->height + field(v, 16, 8));
    clcd->first_ps = now_ps + lines_before * clcd->line_ps +
                     mddi_clocks_to_ps(rate, clocks_before);
}

void mddi_clcd_set(MddiClcd *clcd, const MddiClcdRegs *regs, uint64_t now_ps)
{
    bool retimed = memcmp(regs->timing, clcd->regs.timing,
                          sizeof(regs->timing));

    clcd->regs = *regs;
    if ((regs->control & CONTROL_ON) != CONTROL_ON) {
        clcd->width = clcd->height = 0;
        clcd->first_ps = 0;
    } else if (retimed || !clcd->width) {
        start(clcd, now_ps);
    }
}

uint64_t mddi_clcd_next_frame(const MddiClcd *clcd, uint64_t now_ps)
{
    uint64_t since_ps = mddi_max(now_ps, clcd->first_ps) - clcd->first_ps;

    return clcd->first_ps +
           mddi_div_up(since_ps, clcd->frame_ps) * clcd->frame_ps;
}

static unsigned mode_of(const MddiClcd *clcd)
{
    return field(clcd->regs.control, 1, 3);
}

static unsigned pixel_bits(const MddiClcd *clcd)
{
    return mode_of(clcd) > MODE_888 ? 16 : 1 << mode_of(clcd);
}

size_t mddi_clcd_row_bytes(const MddiClcd *clcd)
{
    return mddi_div_up(clcd->width * pixel_bits(clcd), 32) * 4;
}

static uint32_t stored_pixel(const MddiClcd *clcd, const uint8_t *row,
                             uint32_t x)
{
    unsigned bits = pixel_bits(clcd), at = x * bits % 32;

    if (clcd->regs.control & CONTROL_BIG_BYTES) {
        at = 32 - bits - at;
    } else if (clcd->regs.control & CONTROL_BIG_PIXELS && bits < 8) {
        at ^= 8 - bits;
    }
    return field(mddi_get32(row + x * bits / 32 * 4), at, bits);
}

static uint32_t spread(uint32_t pixel, unsigned bits)
{
    return mddi_widen(pixel >> 2 * bits, bits) << 16 |
           mddi_widen(pixel >> bits, bits) << 8 | mddi_widen(pixel, bits);
}

uint32_t mddi_clcd_pixel(const MddiClcd *clcd, const uint8_t *row, uint32_t x)
{
    uint32_t p = stored_pixel(clcd, row, x);

    switch (mode_of(clcd)) {
    case MODE_888:
        break;
    case MODE_565:
        p = mddi_from_565(p);
        break;
    case MODE_1555:
        p = spread(p, 5);
        break;
    case MODE_444:
        p = spread(p, 4);
        break;
    default:
        p = spread(clcd->regs.palette[p / 2] >> p % 2 * 16, 5);
    }
    /* Red is in the low bits unless BGR is set. */
    return clcd->regs.control & CONTROL_BGR ? p & 0xffffff
                                            : __builtin_bswap32(p) >> 8;
}
