/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the packets that change what the client shows
 *
 * What leaves the screen is cut off, and a packet that the client lacks or
 * cannot make sense of is dropped.
 */

#include "client-bridge.h"

/* Pixels that are converted and compared at a time; an even number. */
#define PIECE 512

/* In place of a colour: the old pixel stays. */
#define CLEAR UINT32_MAX

#define BOTH_EYES (1 << MDDI_LEFT | 1 << MDDI_RIGHT)

/* How one packet's pixels become colours. */
typedef struct Pen {
    MddiClient *client;
    MddiFormat format, depth;
    bool too_deep;
    bool keyed;
    unsigned eyes;
    bool changed;
} Pen;

static bool take_pen(Pen *pen, MddiClient *client, uint16_t field)
{
    MddiCapability cap = mddi_client_capability(&client->env->settings);

    *pen = (Pen) {
        .client = client,
        .keyed = client->keyed && client->key_format == field,
        .eyes = BOTH_EYES,
    };
    if (!mddi_format_parse(field, &pen->format) ||
        !mddi_format_deepest(&cap, pen->format.kind, &pen->depth) ||
        pen->format.packed > pen->depth.packed) {
        return false;
    }
    for (unsigned i = 0; i < 3; i++) {
        pen->too_deep |= pen->depth.bits[i] < 8 &&
                         pen->depth.bits[i] != pen->format.bits[i];
    }
    return true;
}

static uint32_t color_of(const Pen *pen, uint32_t sample)
{
    const MddiClient *client = pen->client;

    if (pen->keyed && sample == client->key) {
        return CLEAR;
    }
    if (pen->format.kind == MDDI_MAPPED) {
        return sample < client->env->settings.map_entries ? client->map[sample]
                                                          : 0;
    }
    if (pen->too_deep) {
        sample = mddi_quantize(&pen->depth, sample);
    }
    return pen->format.kind == MDDI_GREY ? sample * 0x010101 :
           pen->format.kind == MDDI_YCRCB ? mddi_from_ycrcb(sample) : sample;
}

static size_t read_colors(const Pen *pen, uint32_t *colors,
                          const uint8_t *data, size_t at, size_t count)
{
    at = mddi_unpack(&pen->format, colors, data, at, count);
    if (pen->format.kind != MDDI_RGB || pen->too_deep || pen->keyed) {
        for (size_t i = 0; i < count; i++) {
            colors[i] = color_of(pen, colors[i]);
        }
    }
    return at;
}

static void put(Pen *pen, uint32_t x, uint32_t y, const uint32_t *colors,
                size_t count)
{
    MddiScreen *screen = &pen->client->screen;

    for (unsigned eye = 0; eye < screen->eyes; eye++) {
        uint32_t *to = mddi_screen_row(screen, eye, y) + x;

        if (pen->eyes >> eye & 1) {
            if (pen->changed || memcmp(to, colors, count * sizeof(*to))) {
                memcpy(to, colors, count * sizeof(*to));
                pen->changed = true;
            }
            mddi_screen_refresh(screen, to, count);
        }
    }
}

/* Stores colours @step columns apart. Returns how many were not clear. */
static size_t store(Pen *pen, uint32_t x, uint32_t y, unsigned step,
                    const uint32_t *colors, size_t count)
{
    size_t stored = 0;

    if (step == 1 && !pen->keyed) {
        put(pen, x, y, colors, count);
        return count;
    }
    for (size_t i = 0; i < count; i++) {
        if (colors[i] != CLEAR) {
            put(pen, x + i * step, y, colors + i, 1);
            stored++;
        }
    }
    pen->client->env->count.pixels_transparent += count - stored;
    return stored;
}

/* When the packet that ends now still had @bits to go. */
static uint64_t time_before(const MddiClient *client, size_t bits)
{
    unsigned width = client->pairs[MDDI_FORWARD] * client->lanes;
    uint64_t ps = mddi_clocks_to_ps(client->rate, bits / width);

    return client->env->now_ps - mddi_min(ps, client->env->now_ps);
}

static unsigned eyes_of(const MddiScreen *screen, uint8_t attributes)
{
    static const unsigned eyes[] = {
        BOTH_EYES, 1 << MDDI_RIGHT, 1 << MDDI_LEFT, BOTH_EYES,
    };

    return screen->eyes > 1 ? eyes[attributes & 3] : BOTH_EYES;
}

static void draw_video(MddiClient *client, const uint8_t *packet)
{
    const MddiProtocol *protocol = mddi_client_protocol(client);
    size_t bits = 8 * (mddi_packet_size(packet) - protocol->video_data - 2);
    const uint8_t *data = packet + protocol->video_data;
    size_t at = 0;
    MddiScreen *screen = &client->screen;
    MddiEnv *env = client->env;
    uint32_t colors[PIECE];
    unsigned dx, dy;
    MddiVideo v;
    Pen pen;

    protocol->parse_video(packet, &v);
    if (!mddi_bridge_shows(client, &v) ||
        !take_pen(&pen, client, v.format) || v.x < v.left || v.x > v.right ||
        v.y < v.top || mddi_video_bits(&pen.format, &v) > bits) {
        return;
    }
    pen.eyes = eyes_of(screen, v.attributes);
    dx = mddi_column_step(v.attributes);
    dy = mddi_row_step(v.attributes);
    for (uint32_t x = v.x, y = v.y, left = v.pixels;
         left && y <= v.bottom && y < screen->height; x = v.left, y += dy) {
        size_t run = mddi_min(mddi_video_run(&v, x), left);
        size_t shown = x < screen->width ?
                       mddi_min(run, mddi_div_up(screen->width - x, dx)) : 0;
        size_t from = at, stored = 0;

        for (size_t i = 0; i < shown; i += PIECE) {
            size_t count = mddi_min(PIECE, shown - i);

            from = read_colors(&pen, colors, data, from, count);
            stored += store(&pen, x + i * dx, y, dx, colors, count);
        }
        if (stored) {
            mddi_screen_stored(screen, y, time_before(client, bits + 16 - at),
                               time_before(client, bits + 16 - from));
        }
        env->count.pixels_drawn += stored;
        at += mddi_run_bits(&pen.format, run);
        left -= run;
    }
    if (pen.changed) {
        env->count.frame_changed_ns = env->now_ps / MDDI_NS;
    }
}

/* How much of @size from @start on lies below @limit. */
static uint32_t within(uint32_t start, uint32_t size, uint32_t limit)
{
    return start < limit ? mddi_min(size, limit - start) : 0;
}

/* Repeats a pattern over the area. An area fill has one of a single pixel. */
static void tile(Pen *pen, const MddiDrawing *d, const uint8_t *data)
{
    MddiScreen *screen = &pen->client->screen;
    MddiEnv *env = pen->client->env;
    uint32_t width = within(d->x, d->width, screen->width);
    uint32_t height = within(d->y, d->height, screen->height);
    size_t row_bytes = mddi_run_bytes(&pen->format, d->pattern_width);
    uint32_t *colors = pen->client->row;

    for (uint32_t y = 0; width && y < height; y++) {
        size_t stored;

        if (!y || d->pattern_height > 1) {
            read_colors(pen, colors, data + y % d->pattern_height * row_bytes,
                        0, mddi_min(d->pattern_width, width));
            for (uint32_t x = d->pattern_width; x < width; x++) {
                colors[x] = colors[x - d->pattern_width];
            }
        }
        stored = store(pen, d->x, d->y + y, 1, colors, width);
        if (stored) {
            mddi_screen_stored(screen, d->y + y, env->now_ps, env->now_ps);
        }
        env->count.pixels_filled += stored;
        env->budget -= width;
    }
}

static void fill(MddiClient *client, const uint8_t *packet)
{
    MddiDrawing d;
    Pen pen;

    mddi_parse_drawing(packet, &d);
    if (!take_pen(&pen, client, d.format) || !d.pattern_width ||
        !d.pattern_height ||
        mddi_run_bytes(&pen.format, d.pattern_width) * d.pattern_height >
        d.bytes) {
        return;
    }
    pen.keyed &= mddi_packet_type(packet) == MDDI_PATTERN_FILL;
    tile(&pen, &d, d.pixels);
}

/* Cuts a span so that it lies below @limit before and after its move. */
static int32_t cut_move(int32_t *start, int32_t size, int32_t by, int32_t limit)
{
    int32_t end = *start + size, last = by > 0 ? limit - by : limit;

    *start = *start + by < 0 ? -by : *start;
    return (end < last ? end : last) - *start;
}

static void move(MddiClient *client, const uint8_t *packet)
{
    MddiScreen *screen = &client->screen;
    MddiEnv *env = client->env;
    int32_t x, top, width, height;
    MddiDrawing d;

    mddi_parse_drawing(packet, &d);
    x = d.x;
    top = d.y;
    width = cut_move(&x, d.width, d.move_x, screen->width);
    height = cut_move(&top, d.height, d.move_y, screen->height);
    for (int32_t i = 0; width > 0 && i < height; i++) {
        /* No row is overwritten before it has been read. */
        int32_t y = top + (d.move_y > 0 ? height - 1 - i : i);

        for (unsigned eye = 0; eye < screen->eyes; eye++) {
            uint32_t *to = mddi_screen_row(screen, eye, y + d.move_y) +
                           (x + d.move_x);

            memmove(to, mddi_screen_row(screen, eye, y) + x,
                    width * sizeof(*to));
            mddi_screen_refresh(screen, to, width);
        }
        mddi_screen_stored(screen, y + d.move_y, env->now_ps, env->now_ps);
        env->count.pixels_moved += width;
        env->budget -= width;
    }
}

static void load_map(MddiClient *client, const uint8_t *packet)
{
    MddiMapPart part;

    if (mddi_parse_map(packet, &part)) {
        uint32_t count = within(part.offset, part.entries,
                                client->env->settings.map_entries);

        for (uint32_t i = 0; i < count; i++) {
            client->map[part.offset + i] = mddi_get24(part.colors + 3 * i);
        }
    }
}

static void choose_key(MddiClient *client, const uint8_t *packet)
{
    MddiFormat format;
    MddiKey key;

    mddi_parse_key(packet, &key);
    client->keyed = key.flags & MDDI_KEY_ENABLE &&
                    mddi_format_parse(key.format, &format);
    if (client->keyed) {
        client->key_format = key.format;
        mddi_unpack(&format, &client->key, key.pixel, 0, 1);
    }
}

bool mddi_client_draw(MddiClient *client, const uint8_t *packet)
{
    MddiCapability cap = mddi_client_capability(&client->env->settings);
    uint8_t type = mddi_kind(mddi_client_protocol(client), packet);

    if (!mddi_capability_takes(&cap, type)) {
        return false;
    }
    mddi_screen_age(&client->screen);
    switch (type) {
    case MDDI_VIDEO:
        draw_video(client, packet);
        return true;
    case MDDI_COLOR_MAP:
        load_map(client, packet);
        return true;
    case MDDI_BLOCK_MOVE:
        move(client, packet);
        return true;
    case MDDI_AREA_FILL:
    case MDDI_PATTERN_FILL:
        fill(client, packet);
        return true;
    case MDDI_TRANSPARENT:
        choose_key(client, packet);
        return true;
    default:
        return false;
    }
}
