/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's power, sleep and forward packets
 */

#include "client.h"

static void set_depth(MddiClient *client)
{
    const MddiSettings *s = &client->env->settings;

    client->frame.depth = (MddiFormat) {
        .bits = { s->blue_bits, s->green_bits, s->red_bits },
    };
}

static void lose_picture(MddiClient *client)
{
    MddiEnv *env = client->env;

    mddi_frame_noise(&client->frame,
                     env->count.power_cycles << 32 | env->settings.seed);
}

void mddi_client_init(MddiClient *client, MddiEnv *env)
{
    client->env = env;
    client->pairs[MDDI_FORWARD] = 1;
    client->pairs[MDDI_REVERSE] = 1;
    set_depth(client);
}

MddiCapability mddi_client_capability(const MddiSettings *s)
{
    return (MddiCapability) {
        .version = s->version,
        .min_version = s->min_version,
        .rate_mbps = s->max_rate_mbps,
        .width = s->width,
        .height = s->height,
        .red_bits = s->red_bits,
        .green_bits = s->green_bits,
        .blue_bits = s->blue_bits,
        .features = s->packed ? MDDI_FEATURE_PACKED_VIDEO : 0,
        .frame_rate = s->frame_rate,
        .min_subframe_rate = s->min_subframe_rate,
    };
}

void mddi_client_announce_change(MddiClient *client)
{
    client->capability_changed = true;
    client->change_untold = true;
}

void mddi_client_configure(MddiClient *client, const MddiSettings *old)
{
    const MddiSettings *now = &client->env->settings;
    MddiCapability was = mddi_client_capability(old);
    MddiCapability is = mddi_client_capability(now);
    uint8_t before[MDDI_CAPABILITY_SIZE], after[MDDI_CAPABILITY_SIZE];

    set_depth(client);
    if (client->state == MDDI_CLIENT_OFF) {
        return;
    }
    if (now->width != old->width || now->height != old->height) {
        lose_picture(client);
    }
    mddi_build_capability(before, &was);
    mddi_build_capability(after, &is);
    if (memcmp(before, after, sizeof(before))) {
        mddi_client_announce_change(client);
    }
}

void mddi_client_power(MddiClient *client, bool on)
{
    MddiEnv *env = client->env;

    if (on == (client->state != MDDI_CLIENT_OFF)) {
        return;
    }
    client->errors = 0;
    client->capability_owed = false;
    client->capability_changed = false;
    client->change_untold = false;
    if (on) {
        client->state = MDDI_CLIENT_NEW;
        client->listens_ps = env->now_ps + MDDI_POWER_UP_PS;
        env->count.power_cycles++;
        env->count.power_on_ns = env->now_ps / MDDI_NS;
        lose_picture(client);
    } else {
        client->state = MDDI_CLIENT_OFF;
        client->batch_count = 0;
        mddi_frame_fill(&client->frame, 0);
    }
}

void mddi_client_wake(MddiClient *client, const MddiWake *wake)
{
    uint64_t strobe_ps = wake->start_ps + wake->settle_ps;
    uint64_t ready_ps = mddi_max(wake->start_ps, client->listens_ps) +
                        MDDI_WAKE_SETTLE_PS;
    uint64_t missed = 0;

    if (client->state == MDDI_CLIENT_OFF) {
        return;
    }
    if (client->state == MDDI_CLIENT_NEW &&
        mddi_rate_above(wake->rate, MDDI_FIRST_WAKE_MBPS)) {
        return;
    }
    if (ready_ps > strobe_ps) {
        missed = mddi_div_up(mddi_ps_to_clocks(wake->rate,
                                               ready_ps - strobe_ps), 2);
    }
    /* This also rescues a client that never saw the shutdown packet. */
    if (wake->high_cycles >= MDDI_WAKE_HIGH_CYCLES + missed &&
        wake->low_cycles >= MDDI_WAKE_LOW_CYCLES) {
        client->state = MDDI_CLIENT_AWAKE;
        mddi_receiver_reset(&client->rx);
    }
}

void mddi_client_strobe_stopped(MddiClient *client, uint32_t cycles)
{
    if (client->state == MDDI_CLIENT_CLOSING &&
        cycles >= MDDI_SLEEP_STROBE_CYCLES) {
        client->state = MDDI_CLIENT_ASLEEP;
    }
}

bool mddi_client_can_ask(const MddiClient *client)
{
    return client->state == MDDI_CLIENT_ASLEEP && !client->env->settings.mute;
}

bool mddi_client_has_news(const MddiClient *client)
{
    return client->batch_count || client->change_untold;
}

static void count_error(MddiClient *client)
{
    client->env->count.crc_errors++;
    client->errors += client->errors < UINT8_MAX;
}

static void draw(MddiClient *client, const uint8_t *packet)
{
    size_t bytes = mddi_packet_size(packet) - MDDI_VIDEO_DATA - 2;
    MddiFormat format;
    MddiVideo video;

    mddi_parse_video(packet, &video);
    if (mddi_format_parse(video.format, &format) &&
        (!format.packed || client->env->settings.packed) &&
        mddi_format_bytes(&format, video.pixels) <= bytes) {
        client->env->count.pixels_drawn +=
            mddi_frame_draw(&client->frame, &video, &format,
                            packet + MDDI_VIDEO_DATA);
    }
}

/* These packets hand the line over before they end. */
static void handle_parameters(MddiClient *client, const uint8_t *packet)
{
    static const uint8_t echo[] = { 0xff, 0xff, 0x00 };
    MddiReply *reply = &client->reply;
    MddiEncapsulation encap;

    if (client->env->settings.mute) {
        return;
    }
    switch (mddi_packet_type(packet)) {
    case MDDI_ENCAPSULATION:
        if (mddi_parse_encapsulation(packet, &encap)) {
            mddi_client_fill_window(client, &encap);
        }
        break;
    case MDDI_ROUND_TRIP:
        memcpy(reply->data, echo, sizeof(echo));
        reply->size = sizeof(echo);
        reply->driven = true;
        break;
    }
}

static void handle_packet(MddiClient *client, const uint8_t *packet)
{
    MddiHeader header;

    switch (mddi_packet_type(packet)) {
    case MDDI_FILLER:
        break;
    case MDDI_HEADER:
        if (mddi_parse_header(packet, &header) && !header.subframe_count) {
            client->errors = 0;
        }
        break;
    case MDDI_VIDEO:
        draw(client, packet);
        break;
    case MDDI_SHUTDOWN:
        client->state = MDDI_CLIENT_CLOSING;
        break;
    default:
        client->env->count.unknown_packets++;
    }
}

void mddi_client_receive(MddiClient *client, const uint8_t *data, size_t size)
{
    while (size && client->state == MDDI_CLIENT_AWAKE) {
        MddiReceived what;
        size_t used = mddi_receiver_feed(&client->rx, data, size, &what);

        data += used;
        size -= used;
        switch (what) {
        case MDDI_RX_NOTHING:
            break;
        case MDDI_RX_PARAMETERS:
            handle_parameters(client, client->rx.packet);
            break;
        case MDDI_RX_BAD_DATA:
            count_error(client);
            /* fall through */
        case MDDI_RX_PACKET:
            handle_packet(client, client->rx.packet);
            break;
        case MDDI_RX_SYNC_LOST:
            client->env->count.sync_losses++;
            /* fall through */
        case MDDI_RX_ERROR:
            count_error(client);
            break;
        }
    }
}
