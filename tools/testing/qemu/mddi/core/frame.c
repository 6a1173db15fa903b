/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's frame memory
 */

#include <stdlib.h>
#include "frame.h"

/* Pixels that are converted and compared at a time. */
#define PIECE 512

static void touch(MddiFrame *frame, uint32_t top, uint32_t end)
{
    if (frame->dirty_top < frame->dirty_end) {
        top = mddi_min(top, frame->dirty_top);
        end = mddi_max(end, frame->dirty_end);
    }
    frame->dirty_top = top;
    frame->dirty_end = end;
}

bool mddi_frame_resize(MddiFrame *frame, uint32_t width, uint32_t height)
{
    uint32_t *pixels = calloc((size_t)width * height, sizeof(*pixels));

    if (!pixels) {
        return false;
    }
    free(frame->pixels);
    frame->pixels = pixels;
    frame->width = width;
    frame->height = height;
    frame->dirty_top = 0;
    frame->dirty_end = height;
    return true;
}

void mddi_frame_free(MddiFrame *frame)
{
    free(frame->pixels);
    frame->pixels = NULL;
}

void mddi_frame_fill(MddiFrame *frame, uint32_t colour)
{
    size_t count = (size_t)frame->width * frame->height;

    colour = mddi_quantize(&frame->depth, colour);
    for (size_t i = 0; i < count; i++) {
        frame->pixels[i] = colour;
    }
    touch(frame, 0, frame->height);
}

void mddi_frame_noise(MddiFrame *frame, uint64_t seed)
{
    size_t count = (size_t)frame->width * frame->height;

    for (size_t i = 0; i < count; i++) {
        frame->pixels[i] = (mddi_random(&seed) & 0xffffff) | 0x80;
    }
    touch(frame, 0, frame->height);
}

static void store(MddiFrame *frame, uint32_t *out, const MddiFormat *format,
                  const uint8_t *data, size_t first, size_t count)
{
    const MddiFormat *depth = &frame->depth;
    uint32_t aside[PIECE];
    /* Once a pixel has changed, the rest need no comparing. */
    uint32_t *to = frame->changed ? out : aside;

    mddi_unpack(format, to, data, first, count);
    /* A memory of the wire's depth, or of 8 bits, keeps them as they are. */
    if (memcmp(depth->bits, format->bits, sizeof(depth->bits)) &&
        depth->bits[0] + depth->bits[1] + depth->bits[2] < 24) {
        for (size_t i = 0; i < count; i++) {
            to[i] = mddi_quantize(depth, to[i]);
        }
    }
    if (to == aside && memcmp(out, aside, count * sizeof(*out))) {
        memcpy(out, aside, count * sizeof(*out));
        frame->changed = true;
    }
}

size_t mddi_frame_draw(MddiFrame *frame, const MddiVideo *video,
                       const MddiFormat *format, const uint8_t *data)
{
    unsigned dx = video->attributes & MDDI_ATTRIBUTE_SKIP_COLUMNS ? 2 : 1;
    unsigned dy = video->attributes & MDDI_ATTRIBUTE_SKIP_ROWS ? 2 : 1;
    uint32_t end = mddi_min(video->bottom + 1, frame->height);
    uint32_t x = video->x, y = video->y;
    size_t done = 0, drawn = 0;

    frame->changed = false;
    if (x < video->left || x > video->right || y < video->top) {
        return 0;
    }
    for (; done < video->pixels && y < end; x = video->left, y += dy) {
        uint32_t *row = frame->pixels + (size_t)y * frame->width;
        size_t run = mddi_min((video->right - x) / dx + 1,
                              video->pixels - done);

        if (x < frame->width) {
            size_t shown = mddi_min(run, mddi_div_up(frame->width - x, dx));
            size_t piece = dx == 1 ? PIECE : 1;

            for (size_t i = 0; i < shown; i += piece) {
                store(frame, row + x + i * dx, format, data, done + i,
                      mddi_min(piece, shown - i));
            }
            touch(frame, y, y + 1);
            drawn += shown;
        }
        done += run;
    }
    return drawn;
}
