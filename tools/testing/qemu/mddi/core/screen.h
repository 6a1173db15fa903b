/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's frame memory, scan and backlight
 */

#ifndef MDDI_SCREEN_H
#define MDDI_SCREEN_H

#include "env.h"

/* In a pixel's spare byte: it still holds what power-on left there. */
#define MDDI_UNPAINTED 0x01000000

enum { MDDI_LEFT, MDDI_RIGHT };

typedef struct MddiScreen {
    MddiEnv *env;
    uint32_t width, height, eyes;
    uint32_t *pixels; /* XRGB8888 with unpadded rows, the left eye first */
    /* The rows that changed since the viewer last cleared this range. */
    uint32_t dirty_top, dirty_end;
    bool powered, backlight;

    /* Frame number @epoch_frame began its blanking at @epoch_ps. */
    uint64_t epoch_ps, epoch_frame, period_ps;

    /* The frame that first shows the present update; 0 while it is empty. */
    uint64_t update_frame;
    bool torn;

    /* Without frame memory: the frame in which each pixel fades, or 0. */
    uint32_t *expiry;
    uint64_t first_expiry; /* none is earlier */
    uint64_t aged_frame;
} MddiScreen;

/* Makes the memory suit @settings. Failure leaves the old one as it was. */
bool mddi_screen_allocate(MddiScreen *screen, const MddiSettings *settings);
bool mddi_screen_suits(const MddiSettings *a, const MddiSettings *b);
void mddi_screen_free(MddiScreen *screen);

static inline size_t mddi_screen_pixels(const MddiScreen *screen)
{
    return (size_t)screen->width * screen->height * screen->eyes;
}

/* A screen with one memory shows it to both eyes. */
static inline uint32_t *mddi_screen_row(const MddiScreen *screen, unsigned eye,
                                        uint32_t y)
{
    size_t rows = eye < screen->eyes ? eye * screen->height : 0;

    return screen->pixels + (rows + y) * screen->width;
}

void mddi_screen_power(MddiScreen *screen, bool on);
void mddi_screen_set_backlight(MddiScreen *screen, bool on);

/* Follows a change of the frame rate. */
void mddi_screen_restart_scan(MddiScreen *screen);
void mddi_screen_fill(MddiScreen *screen, uint32_t color);

/* Leaves noise, in which no pixel is black; or black, without a memory. */
void mddi_screen_lose(MddiScreen *screen, uint64_t seed);
uint64_t mddi_screen_unpainted(const MddiScreen *screen);

/* Fades what has expired by now. It must come before any store or look. */
void mddi_screen_age(MddiScreen *screen);

/* These pixels, which follow each other, have just been stored. */
void mddi_screen_refresh(MddiScreen *screen, const uint32_t *pixels,
                         size_t count);

/* Pixels of row @y were stored from @first_ps to @last_ps. */
void mddi_screen_stored(MddiScreen *screen, uint32_t y, uint64_t first_ps,
                        uint64_t last_ps);
void mddi_screen_end_update(MddiScreen *screen);

/* The tearing-effect line's last rise, or 0; and its next, or MDDI_NEVER. */
uint64_t mddi_screen_last_edge(const MddiScreen *screen);
uint64_t mddi_screen_next_edge(const MddiScreen *screen);

#endif
