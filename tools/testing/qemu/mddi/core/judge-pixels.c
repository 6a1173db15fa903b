/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: holds video and drawing packets to the protocol
 */

#include "judge.h"

/* Returns whether the field is a format at all. */
static bool judge_format(MddiEnv *env, const MddiCapability *cap,
                         uint16_t field, MddiFormat *format)
{
    bool known = mddi_format_parse(field, format);
    MddiFormat most;

    if (cap && (!known || !mddi_format_deepest(cap, format->kind, &most) ||
                format->bits[0] > most.bits[0] ||
                format->bits[1] > most.bits[1] ||
                format->bits[2] > most.bits[2] ||
                format->packed > most.packed)) {
        mddi_violate(env, MDDI_V_VIDEO_FORMAT,
                     "the client lacks pixel format 0x%04x", field);
    }
    return known;
}

static bool fits_window(const MddiVideo *v)
{
    uint64_t more_rows = (v->bottom - v->y) / mddi_row_step(v->attributes);

    return v->x >= v->left && v->x <= v->right &&
           v->y >= v->top && v->y <= v->bottom &&
           v->pixels <= mddi_video_run(v, v->x) +
                        more_rows * mddi_video_run(v, v->left);
}

static bool splits_pair(const MddiVideo *v)
{
    uint32_t row = mddi_video_run(v, v->left);
    uint32_t before = row - mddi_video_run(v, v->x);

    return before % 2 || (before + v->pixels) % row % 2;
}

static void judge_video(MddiJudge *judge, const MddiCapability *cap,
                        const uint8_t *packet)
{
    const MddiProtocol *protocol = mddi_judge_protocol(judge);
    size_t bytes = mddi_packet_size(packet) - protocol->video_data - 2;
    uint16_t version = judge->subframe.header.version;
    MddiEnv *env = judge->env;
    MddiFormat format;
    MddiVideo v;
    bool known;

    protocol->parse_video(packet, &v);
    known = judge_format(env, cap, v.format, &format);
    if (v.attributes & protocol->reserved_attributes) {
        mddi_violate(env, MDDI_V_PACKET_FIELD, "video attributes were 0x%02x",
                     v.attributes);
    }
    if (known && mddi_div_up(mddi_video_bits(&format, &v), 8) != bytes) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH,
                     "%u pixels of format 0x%04x came in %zu bytes",
                     v.pixels, v.format, bytes);
    }
    if (!fits_window(&v)) {
        mddi_violate(env, MDDI_V_VIDEO_WINDOW,
                     "%u pixels from %u,%u left the window %u,%u to %u,%u",
                     v.pixels, v.x, v.y, v.left, v.top, v.right, v.bottom);
    } else if (known && format.kind == MDDI_YCRCB && splits_pair(&v)) {
        mddi_violate(env, MDDI_V_VIDEO_WINDOW,
                     "%u pixels from %u,%u began or ended inside a pair",
                     v.pixels, v.x, v.y);
    }
    if (!cap) {
        return;
    }

    if (v.right >= cap->width || v.bottom >= cap->height) {
        mddi_violate(env, MDDI_V_VIDEO_WINDOW,
                     "a window reached %u,%u on a screen of %ux%u",
                     v.right, v.bottom, cap->width, cap->height);
    }
    if (version < cap->min_version || version > cap->version) {
        mddi_violate(env, MDDI_V_VERSION,
                     "video came in version %u, and the client has %u to %u",
                     version, cap->min_version, cap->version);
    }
}

static void judge_area(MddiEnv *env, const MddiCapability *cap,
                       const MddiDrawing *d, int32_t x, int32_t y)
{
    if (!d->width || !d->height || x < 0 || y < 0 ||
        (cap && (x + d->width > cap->width || y + d->height > cap->height))) {
        mddi_violate(env, MDDI_V_DRAW_WINDOW,
                     "an area of %ux%u at %d,%d is empty or leaves the screen",
                     d->width, d->height, x, y);
    }
}

static void judge_drawing(MddiEnv *env, const MddiCapability *cap,
                          const uint8_t *packet)
{
    uint8_t type = mddi_packet_type(packet);
    MddiFormat format;
    MddiDrawing d;

    mddi_parse_drawing(packet, &d);
    judge_area(env, cap, &d, d.x, d.y);
    if (type == MDDI_BLOCK_MOVE) {
        judge_area(env, cap, &d, d.x + d.move_x, d.y + d.move_y);
        return;
    }
    if (!d.pattern_width || !d.pattern_height) {
        mddi_violate(env, MDDI_V_DRAW_WINDOW, "a pattern was %ux%u",
                     d.pattern_width, d.pattern_height);
    }
    if (judge_format(env, cap, d.format, &format) &&
        type == MDDI_PATTERN_FILL &&
        mddi_run_bytes(&format, d.pattern_width) * d.pattern_height !=
        d.bytes) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH,
                     "a pattern of %ux%u in format 0x%04x came in %zu bytes",
                     d.pattern_width, d.pattern_height, d.format, d.bytes);
    }
}

static void judge_map(MddiEnv *env, const MddiCapability *cap,
                      const uint8_t *packet)
{
    MddiMapPart part;

    if (!mddi_parse_map(packet, &part)) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH,
                     "%u colour map entries came with length %zu",
                     part.entries, mddi_packet_size(packet) - 2);
    } else if (cap && part.entries &&
               part.offset + part.entries > cap->map_entries) {
        mddi_violate(env, MDDI_V_COLOR_MAP,
                     "%u entries from %u on went to a map of %u",
                     part.entries, part.offset, cap->map_entries);
    }
}

static void judge_key(MddiEnv *env, const MddiCapability *cap,
                      const uint8_t *packet)
{
    MddiFormat format;
    MddiKey key;

    mddi_parse_key(packet, &key);
    if (key.flags & ~MDDI_KEY_ENABLE) {
        mddi_violate(env, MDDI_V_PACKET_FIELD,
                     "a transparent colour's enable was 0x%02x", key.flags);
    }
    if (key.flags & MDDI_KEY_ENABLE) {
        judge_format(env, cap, key.format, &format);
    }
}

void mddi_judge_pixels(MddiJudge *judge, const MddiCapability *cap,
                       const uint8_t *packet)
{
    switch (mddi_kind(mddi_judge_protocol(judge), packet)) {
    case MDDI_VIDEO:
        judge_video(judge, cap, packet);
        break;
    case MDDI_COLOR_MAP:
        judge_map(judge->env, cap, packet);
        break;
    case MDDI_BLOCK_MOVE:
    case MDDI_AREA_FILL:
    case MDDI_PATTERN_FILL:
        judge_drawing(judge->env, cap, packet);
        break;
    case MDDI_TRANSPARENT:
        judge_key(judge->env, cap, packet);
        break;
    }
}
