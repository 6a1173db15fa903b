/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's frame memory
 */

#ifndef MDDI_FRAME_H
#define MDDI_FRAME_H

#include "packet.h"
#include "pixels.h"

typedef struct MddiFrame {
    uint32_t *pixels; /* XRGB8888, with unpadded rows */
    uint32_t width, height;
    MddiFormat depth;
    /* The rows that changed since the viewer last cleared this range. */
    uint32_t dirty_top, dirty_end;
    /* The last draw gave a pixel a new value. */
    bool changed;
} MddiFrame;

/* The new memory is black. Failure leaves the old one as it was. */
bool mddi_frame_resize(MddiFrame *frame, uint32_t width, uint32_t height);
void mddi_frame_free(MddiFrame *frame);
void mddi_frame_fill(MddiFrame *frame, uint32_t colour);

/* No pixel of the noise is black. */
void mddi_frame_noise(MddiFrame *frame, uint64_t seed);

/* Returns how many pixels fell inside both the window and the frame. */
size_t mddi_frame_draw(MddiFrame *frame, const MddiVideo *video,
                       const MddiFormat *format, const uint8_t *data);

#endif
