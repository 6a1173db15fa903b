/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what a PL111's registers put on the video input
 */

#ifndef MDDI_CLCD_H
#define MDDI_CLCD_H

#include "base.h"

typedef struct MddiClcdRegs {
    uint32_t timing[3];
    uint32_t base;
    uint32_t control;
    uint32_t palette[128];
} MddiClcdRegs;

typedef struct MddiClcd {
    MddiClcdRegs regs;
    /* 0 by 0 while it sends nothing. */
    uint32_t width, height;
    uint64_t row_ps; /* of a row's pixels */
    uint64_t line_ps, frame_ps;
    /* The first pixel since it was enabled or its timing changed. */
    uint64_t first_ps;
} MddiClcd;

void mddi_clcd_set(MddiClcd *clcd, const MddiClcdRegs *regs, uint64_t now_ps);

/* When the next frame's first pixel comes. It must be sending. */
uint64_t mddi_clcd_next_frame(const MddiClcd *clcd, uint64_t now_ps);
size_t mddi_clcd_row_bytes(const MddiClcd *clcd);

/* Pixel @x of a row in memory, as XRGB8888. */
uint32_t mddi_clcd_pixel(const MddiClcd *clcd, const uint8_t *row, uint32_t x);

#endif
