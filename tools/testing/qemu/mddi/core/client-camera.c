/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's camera, and its test picture
 *
 * It needs no timer: a window works out which frames have been taken since the
 * last one, and pixels are computed as they are sent.
 */

#include "call.h"

#define PATIENCE_PS (100 * MDDI_MS)
#define OVERHEAD (MDDI_VIDEO_DATA + 2)
#define NUMBER_PIXELS 4
#define STRIPE_FACTOR 0x9e3779b1u

static const struct {
    uint16_t field;
    unsigned bits;
} formats[MDDI_CAMERA_FORMATS] = {
    [MDDI_CAMERA_RGB444] = { 0x5444, 12 },
    [MDDI_CAMERA_RGB565] = { 0x5565, 16 },
    [MDDI_CAMERA_RGB888] = { 0x5888, 24 },
    [MDDI_CAMERA_GREY8] = { 0x1008, 8 },
};

/* Pixels whose packets the fixture has asked to be damaged. */
typedef struct Spoil {
    uint32_t skip, pixels, byte;
    bool counting; /* a frame has begun since the command */
} Spoil;

typedef struct Camera {
    MddiCameraSettings settings; /* with which it runs */
    bool on;
    uint64_t asked_ps;
    /* Frames are taken in whole seconds from here, so that no error adds up. */
    uint64_t second_ps;
    uint32_t taken_in_second;

    bool fresh; /* the last frame taken has not begun */
    bool sending;
    uint32_t number, at;

    uint64_t taken, sent, left_out;
    Spoil spoil;
} Camera;

static Camera *camera_of(const MddiClient *client)
{
    return client->functions[MDDI_F_CAMERA];
}

static void take_frames(Camera *c, uint64_t now_ps)
{
    uint32_t rate = c->settings.frame_rate;
    uint64_t due = (now_ps - c->second_ps) * rate / MDDI_SECOND + 1;
    uint64_t frames = due - c->taken_in_second;
    uint64_t seconds = (due - 1) / rate;

    if (frames) {
        c->taken += frames;
        c->left_out += frames - 1 + c->fresh;
        c->fresh = true;
        c->second_ps += seconds * MDDI_SECOND;
        c->taken_in_second = due - seconds * rate;
    }
}

static void stop(Camera *c)
{
    c->left_out += c->fresh + c->sending;
    c->on = c->fresh = c->sending = false;
}

static void catch_up(Camera *c, uint64_t now_ps)
{
    uint64_t end_ps = c->asked_ps + PATIENCE_PS;

    if (c->on) {
        take_frames(c, mddi_min(now_ps, end_ps));
        if (now_ps >= end_ps) {
            stop(c);
        }
    }
}

static void pack_pixels(const Camera *c, uint8_t *out, uint32_t count)
{
    unsigned bits = formats[c->settings.format].bits, held = 0;
    uint32_t width = c->settings.width, number = c->number;
    uint64_t shift = 0;

    for (uint32_t at = c->at, end = at + count; at < end;) {
        uint32_t stripe = (at % width + at / width * 2 + 3 * number) *
                          STRIPE_FACTOR;
        uint32_t row_end = mddi_min(at - at % width + width, end);

        for (; at < row_end; at++, stripe += STRIPE_FACTOR) {
            uint64_t pixel = at < NUMBER_PIXELS ? number >> 8 * at & 0xff
                                                : stripe >> (32 - bits);

            shift |= pixel << held;
            held += bits;
            if (held >= 32) {
                mddi_put32(out, shift);
                out += 4;
                shift >>= 32;
                held -= 32;
            }
        }
    }
    for (unsigned bit = 0; bit < held; bit += 8) {
        *out++ = shift >> bit;
    }
}

/* Cuts a packet at the ends of what is to be spoilt. Returns whether it is. */
static bool spoils(Spoil *spoil, uint32_t *pixels)
{
    uint32_t *left = spoil->skip ? &spoil->skip : &spoil->pixels;

    if (!spoil->counting || !spoil->pixels) {
        return false;
    }
    *pixels = mddi_min(*pixels, *left);
    *left -= *pixels;
    return left == &spoil->pixels;
}

static size_t next_packet(Camera *c, uint8_t *out, size_t room)
{
    const MddiCameraSettings *s = &c->settings;
    unsigned bits = formats[s->format].bits;
    uint32_t total = s->width * s->height, pixels;
    bool spoilt;
    size_t size;

    if (room < OVERHEAD + mddi_div_up(bits, 8) || !(c->sending || c->fresh)) {
        return 0;
    }
    if (!c->sending) {
        c->sending = c->spoil.counting = true;
        c->fresh = false;
        c->number = c->taken - 1;
        c->at = 0;
    }
    pixels = mddi_min((mddi_min(room, MDDI_MAX_SIZE) - OVERHEAD) * 8 / bits,
                      total - c->at);
    spoilt = spoils(&c->spoil, &pixels);
    pack_pixels(c, out + MDDI_VIDEO_DATA, pixels);
    size = mddi_build_video(out, &(MddiVideo) {
        .format = formats[s->format].field,
        .right = s->width - 1,
        .bottom = s->height - 1,
        .x = c->at % s->width,
        .y = c->at / s->width,
        .pixels = pixels,
    }, mddi_div_up(pixels * bits, 8));
    if (spoilt) {
        out[mddi_min(c->spoil.byte, size - 1)] ^= 1;
    }
    c->at += pixels;
    if (c->at == total) {
        c->sending = false;
        c->sent++;
    }
    return size;
}

static size_t camera_fill(MddiClient *client, uint8_t flags, uint8_t *out,
                          size_t room)
{
    uint64_t now_ps = client->env->now_ps;
    Camera *c = camera_of(client);
    size_t used = 0, size;

    if (!(flags & MDDI_FLAG_CAMERA) || !client->env->settings.camera.present) {
        return 0;
    }
    catch_up(c, now_ps);
    c->asked_ps = now_ps;
    if (!c->on) {
        c->on = true;
        c->settings = client->env->settings.camera;
        c->second_ps = now_ps;
        c->taken_in_second = 0;
        take_frames(c, now_ps);
    }
    while ((size = next_packet(c, out + used, room - used))) {
        used += size;
    }
    client->env->budget -= used;
    return used;
}

static void camera_event(MddiClient *client, MddiFunctionEvent event)
{
    Camera *c = camera_of(client);

    if (event == MDDI_ON_CLEAR_FAULTS) {
        c->spoil.pixels = 0;
    } else if (event != MDDI_ON_SETTINGS ||
               memcmp(&c->settings, &client->env->settings.camera,
                      sizeof(c->settings))) {
        catch_up(c, client->env->now_ps);
        stop(c);
    }
}

static void camera_capability(const MddiSettings *settings, MddiCapability *cap)
{
    cap->features |= settings->camera.present ? MDDI_FEATURE_CAMERA : 0;
}

static void camera_judge(MddiJudge *judge, const MddiCapability *cap,
                         const uint8_t *packet)
{
    MddiEncapsulation encap;

    if (cap && !(cap->features & MDDI_FEATURE_CAMERA) &&
        mddi_packet_type(packet) == MDDI_ENCAPSULATION &&
        mddi_parse_encapsulation(packet, &encap) &&
        encap.flags & MDDI_FLAG_CAMERA) {
        mddi_violate(judge->env, MDDI_V_CAMERA_FLAG,
                     "a window asked for a camera that the client lacks");
    }
}

static void camera_values(const MddiClient *client, MddiValueVisitor *visit,
                          void *opaque)
{
    Camera c = *camera_of(client);

    catch_up(&c, client->env->now_ps);
    visit(opaque, "camera-on", c.on);
    visit(opaque, "camera-frames-taken", c.taken);
    visit(opaque, "camera-frames-sent", c.sent);
    visit(opaque, "camera-frames-left-out", c.left_out);
    visit(opaque, "camera-spoil-pixels", c.spoil.pixels);
}

static bool do_spoil(MddiCall *call)
{
    int64_t first = 0, count = 0, byte = 0;

    if (!mddi_call_number(call, 0, "FIRST", 0, UINT32_MAX, &first) ||
        !mddi_call_number(call, 1, "COUNT", 0, UINT32_MAX, &count) ||
        !mddi_call_number(call, 2, "BYTE", 0, MDDI_MAX_SIZE - 1, &byte)) {
        return false;
    }
    camera_of(call->client)->spoil = (Spoil) { first, count, byte };
    return true;
}

const MddiFunction mddi_camera = {
    .state_size = sizeof(Camera),
    .capability = camera_capability,
    .event = camera_event,
    .judge = camera_judge,
    .fill = camera_fill,
    .values = camera_values,
    .commands = (const MddiCommand[]) {
        { "camera-spoil", do_spoil, 3, 3, " FIRST COUNT BYTE" },
        { }
    },
};
