/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's frame memory, scan and backlight
 *
 * The scan is a function of time, so it needs no events.
 */

#include <stdlib.h>
#include "screen.h"

#define HOLD_FRAMES 4

static void touch(MddiScreen *screen, uint32_t top, uint32_t end)
{
    if (screen->dirty_top < screen->dirty_end) {
        top = mddi_min(top, screen->dirty_top);
        end = mddi_max(end, screen->dirty_end);
    }
    screen->dirty_top = top;
    screen->dirty_end = end;
}

bool mddi_screen_allocate(MddiScreen *screen, const MddiSettings *s)
{
    size_t count = (size_t)s->width * s->height * (1 + s->stereo);
    uint32_t *pixels = calloc(count * (2 - s->frame_memory), sizeof(*pixels));

    if (!pixels) {
        return false;
    }
    free(screen->pixels);
    screen->pixels = pixels;
    screen->expiry = s->frame_memory ? NULL : pixels + count;
    screen->width = s->width;
    screen->height = s->height;
    screen->eyes = 1 + s->stereo;
    screen->dirty_top = 0;
    screen->dirty_end = s->height;
    return true;
}

bool mddi_screen_suits(const MddiSettings *a, const MddiSettings *b)
{
    return a->width == b->width && a->height == b->height &&
           a->stereo == b->stereo && a->frame_memory == b->frame_memory;
}

void mddi_screen_free(MddiScreen *screen)
{
    free(screen->pixels);
    screen->pixels = NULL;
}

static uint64_t frame_now(const MddiScreen *screen)
{
    return screen->epoch_frame +
           (screen->env->now_ps - screen->epoch_ps) / screen->period_ps;
}

void mddi_screen_restart_scan(MddiScreen *screen)
{
    screen->epoch_frame = screen->period_ps ? frame_now(screen) + 1 : 1;
    screen->epoch_ps = screen->env->now_ps;
    screen->period_ps = MDDI_SECOND / screen->env->settings.frame_rate;
    mddi_screen_end_update(screen);
}

void mddi_screen_power(MddiScreen *screen, bool on)
{
    screen->powered = on;
    if (on) {
        mddi_screen_restart_scan(screen);
        screen->env->count.backlight_early += screen->backlight;
    } else {
        mddi_screen_fill(screen, 0);
    }
}

void mddi_screen_set_backlight(MddiScreen *screen, bool on)
{
    MddiCounters *count = &screen->env->count;

    if (on && !screen->backlight) {
        count->backlight_ons++;
        count->backlight_on_ns = screen->env->now_ps / MDDI_NS;
        count->backlight_early += !screen->powered ||
                                  mddi_screen_unpainted(screen);
    }
    screen->backlight = on;
}

void mddi_screen_fill(MddiScreen *screen, uint32_t color)
{
    size_t count = mddi_screen_pixels(screen);

    for (size_t i = 0; i < count; i++) {
        screen->pixels[i] = color;
    }
    mddi_screen_refresh(screen, screen->pixels, count);
    touch(screen, 0, screen->height);
    screen->env->budget -= count;
}

void mddi_screen_lose(MddiScreen *screen, uint64_t seed)
{
    size_t count = mddi_screen_pixels(screen);

    for (size_t i = 0; i < count; i++) {
        screen->pixels[i] = MDDI_UNPAINTED;
        if (screen->expiry) {
            screen->expiry[i] = 0;
        } else {
            screen->pixels[i] |= (mddi_random(&seed) & 0xffffff) | 0x80;
        }
    }
    screen->first_expiry = MDDI_NEVER;
    mddi_screen_end_update(screen);
    touch(screen, 0, screen->height);
    screen->env->budget -= count;
}

uint64_t mddi_screen_unpainted(const MddiScreen *screen)
{
    size_t count = mddi_screen_pixels(screen);
    uint64_t sum = 0;

    for (size_t i = 0; i < count; i++) {
        sum += screen->pixels[i] / MDDI_UNPAINTED;
    }
    screen->env->budget -= count;
    return sum;
}

static void fade(MddiScreen *screen, uint64_t frame)
{
    size_t count = mddi_screen_pixels(screen);
    uint64_t first = MDDI_NEVER;

    for (size_t i = 0; i < count; i++) {
        if (screen->expiry[i]) {
            first = mddi_min(first, screen->expiry[i]);
            if (screen->expiry[i] <= frame) {
                screen->pixels[i] = 0;
            }
        }
    }
    if (first <= frame) {
        screen->env->count.stale_frames +=
            frame + 1 - mddi_max(first, screen->aged_frame + 1);
        touch(screen, 0, screen->height);
    }
    screen->first_expiry = first;
    screen->env->budget -= count;
}

void mddi_screen_age(MddiScreen *screen)
{
    if (screen->expiry && screen->powered) {
        uint64_t frame = frame_now(screen);

        if (frame > screen->aged_frame && frame >= screen->first_expiry) {
            fade(screen, frame);
        }
        screen->aged_frame = frame;
    }
}

void mddi_screen_refresh(MddiScreen *screen, const uint32_t *pixels,
                         size_t count)
{
    if (screen->expiry && screen->powered) {
        uint32_t *expiry = screen->expiry + (pixels - screen->pixels);
        uint32_t frame = frame_now(screen) + HOLD_FRAMES + 1;

        for (size_t i = 0; i < count; i++) {
            expiry[i] = frame;
        }
        screen->first_expiry = mddi_min(screen->first_expiry, frame);
    }
}

/* The frame whose scan is the first to read row @y after @ps. */
static uint64_t first_shown(const MddiScreen *screen, uint32_t y, uint64_t ps)
{
    uint64_t period_ps = screen->period_ps;
    uint64_t blank_ps = period_ps * screen->env->settings.blanking_percent /
                        100;
    uint64_t read_ps = blank_ps + (period_ps - blank_ps) * y / screen->height;

    ps = mddi_max(ps, screen->epoch_ps) - screen->epoch_ps;
    return screen->epoch_frame + (ps + period_ps - read_ps) / period_ps;
}

void mddi_screen_stored(MddiScreen *screen, uint32_t y, uint64_t first_ps,
                        uint64_t last_ps)
{
    MddiCounters *count = &screen->env->count;
    uint64_t frame = first_shown(screen, y, first_ps);

    if (!screen->update_frame) {
        screen->update_frame = frame;
        count->updates++;
    }
    if (!screen->torn && (frame != screen->update_frame ||
                          frame != first_shown(screen, y, last_ps))) {
        screen->torn = true;
        count->tears++;
    }
    count->last_pixel_ns = last_ps / MDDI_NS;
    touch(screen, y, y + 1);
}

void mddi_screen_end_update(MddiScreen *screen)
{
    screen->update_frame = 0;
    screen->torn = false;
}

static bool has_line(const MddiScreen *screen)
{
    return screen->powered && screen->env->settings.tearing_effect;
}

static uint64_t frame_start_ps(const MddiScreen *screen)
{
    uint64_t now_ps = screen->env->now_ps;

    return now_ps - (now_ps - screen->epoch_ps) % screen->period_ps;
}

uint64_t mddi_screen_last_edge(const MddiScreen *screen)
{
    return has_line(screen) ? frame_start_ps(screen) : 0;
}

uint64_t mddi_screen_next_edge(const MddiScreen *screen)
{
    return has_line(screen) ? frame_start_ps(screen) + screen->period_ps
                            : MDDI_NEVER;
}
