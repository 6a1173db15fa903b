/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's power, sleep and forward packets
 */

#include "client-bridge.h"
#include "packet-v1.h"

/* The first six bytes of every header. */
#define HEADER_START ((uint64_t)MDDI_UNIQUE_WORD << 16 | (MDDI_HEADER_SIZE - 2))

/* The most work for the packets that end at one instant, in whole screens. */
#define SCREENS_AT_ONCE 16

void mddi_client_lose_picture(MddiClient *client)
{
    const MddiCounters *count = &client->env->count;
    uint64_t losses = count->power_cycles + count->client_resets;
    uint64_t seed = losses << 32 | client->env->settings.seed;

    mddi_screen_lose(&client->screen, seed);
    if (mddi_bridge_is_dark(client)) {
        mddi_screen_fill(&client->screen, MDDI_UNPAINTED);
    }
}

static void lose_colors(MddiClient *client)
{
    uint64_t seed = client->env->settings.seed;

    client->keyed = false;
    for (unsigned i = 0; i < MDDI_MAP_ENTRIES; i++) {
        client->map[i] = mddi_random(&seed) & 0xffffff;
    }
}

static void fall_back(MddiClient *client)
{
    for (unsigned i = 0; i < MDDI_COUNT(client->pairs); i++) {
        client->pairs[i] = 1;
        client->acknowledged[i] = 0;
    }
    client->ack_owed = false;
    client->deskew.pairs = 0;
}

void mddi_client_init(MddiClient *client, MddiEnv *env)
{
    client->env = env;
    client->rx.protocol = mddi_protocol(env->settings.protocol);
    client->rx.machine = env->settings.sync_machine;
    client->screen.env = env;
    fall_back(client);
}

/* A bit for each of Types II to IV that has at most this many pairs. */
static uint8_t types_up_to(unsigned pairs)
{
    return (pairs >= 2) | (pairs >= 4) << 1 | (pairs >= 8) << 2;
}

MddiCapability mddi_client_capability(const MddiSettings *s)
{
    bool rgb = s->red_bits && s->green_bits && s->blue_bits;
    bool ycrcb = s->y_bits && s->cr_bits && s->cb_bits;
    MddiCapability cap = {
        .version = s->version,
        .min_version = s->min_version,
        .rate_mbps = s->max_rate_mbps,
        .types = mddi_is_mapped(s) ? 0 :
                 types_up_to(s->pairs[MDDI_FORWARD]) |
                 types_up_to(s->pairs[MDDI_REVERSE]) << 3,
        .width = s->width,
        .height = s->height,
        .grey_bits = s->grey_bits,
        .map_entries = s->map_entries,
        .rgb_bits = { rgb * s->blue_bits, rgb * s->green_bits,
                      rgb * s->red_bits },
        .ycrcb_bits = { ycrcb * s->cb_bits, ycrcb * s->cr_bits,
                        ycrcb * s->y_bits },
        /* The data channel's bit lies among those of the drawing packets. */
        .features = (s->drawing & 7) | (s->drawing & 8) << 1 |
                    (s->packed ? MDDI_FEATURE_PACKED_VIDEO : 0),
        .frame_rate = s->frame_rate,
        .min_subframe_rate = s->min_subframe_rate,
    };

    MDDI_EACH_FUNCTION(f, capability) {
        f->capability(s, &cap);
    }
    if (s->protocol) {
        cap.version = mddi_min(s->version + s->protocol, UINT16_MAX);
        cap.min_version = mddi_min(s->min_version + s->protocol, UINT16_MAX);
        cap.types = 0;
        cap.map_entries = 0;
        cap.features = MDDI_FEATURE_PACKED_VIDEO;
        cap.manufacturer = s->bridge.manufacturer;
        cap.product = s->bridge.product;
    }
    return cap;
}

size_t mddi_client_build_capability(const MddiSettings *s, uint8_t *packet)
{
    MddiCapability cap = mddi_client_capability(s);

    if (s->protocol && s->bridge.recorded) {
        return mddi_v1_build_recorded_capability(packet, s->width, s->height);
    }
    return mddi_protocol(s->protocol)->build_capability(packet, &cap);
}

void mddi_client_announce_change(MddiClient *client)
{
    client->capability_changed = true;
    client->change_untold = true;
}

void mddi_client_configure(MddiClient *client, const MddiSettings *old)
{
    const MddiSettings *now = &client->env->settings;
    uint8_t before[MDDI_MAX_CAPABILITY_SIZE], after[MDDI_MAX_CAPABILITY_SIZE];

    client->rx.machine = now->sync_machine;
    mddi_functions_tell(client, MDDI_ON_SETTINGS);
    if (client->state == MDDI_CLIENT_OFF) {
        return;
    }
    if (now->frame_rate != old->frame_rate) {
        mddi_screen_restart_scan(&client->screen);
    }
    if (!mddi_screen_suits(now, old)) {
        mddi_client_lose_picture(client);
    }
    mddi_client_build_capability(old, before);
    if (memcmp(before, after, mddi_client_build_capability(now, after))) {
        mddi_client_announce_change(client);
    }
}

static void forget_link(MddiClient *client)
{
    fall_back(client);
    client->errors = 0;
    client->capability_owed = false;
    client->capability_changed = false;
    client->change_untold = false;
    client->was_reset = false;
}

void mddi_client_power(MddiClient *client, bool on)
{
    MddiEnv *env = client->env;

    if (on == (client->state != MDDI_CLIENT_OFF)) {
        return;
    }
    forget_link(client);
    mddi_screen_power(&client->screen, on);
    if (on) {
        client->state = MDDI_CLIENT_NEW;
        client->listens_ps = env->now_ps + MDDI_POWER_UP_PS;
        env->count.power_cycles++;
        env->count.power_on_ns = env->now_ps / MDDI_NS;
        env->count.power_on_pixel_ns = 0;
        mddi_client_lose_picture(client);
        lose_colors(client);
    } else {
        client->state = MDDI_CLIENT_OFF;
        client->batch_count = 0;
        client->fault_code = 0;
    }
    mddi_functions_tell(client, on ? MDDI_ON_POWER_UP : MDDI_ON_POWER_DOWN);
}

void mddi_client_reset(MddiClient *client)
{
    if (client->state == MDDI_CLIENT_OFF) {
        return;
    }
    forget_link(client);
    client->state = MDDI_CLIENT_NEW;
    client->was_reset = true;
    client->batch_count = 0;
    client->env->count.client_resets++;
    mddi_functions_tell(client, MDDI_ON_RESET);
    mddi_client_lose_picture(client);
    lose_colors(client);
    mddi_client_announce_change(client);
}

/* This also rescues a client that never saw the shutdown packet. */
void mddi_client_wake(MddiClient *client)
{
    if (client->state != MDDI_CLIENT_OFF) {
        client->state = MDDI_CLIENT_AWAKE;
        client->phase = 0;
        mddi_receiver_start(&client->rx);
    }
}

bool mddi_client_follows(const MddiClient *client, MddiRate rate)
{
    return client->state != MDDI_CLIENT_NEW || client->env->settings.protocol ||
           !mddi_rate_above(rate, MDDI_FIRST_WAKE_MBPS);
}

bool mddi_client_times_fit(uint64_t high_ps, uint64_t low_ps, bool asked)
{
    /* Its own pulse hides the moment at which the host began. */
    uint64_t most_ps = MDDI_TIMED_HIGH_MAX_PS + asked * MDDI_TIMED_PULSE_PS;

    return high_ps >= MDDI_TIMED_HIGH_MIN_PS && high_ps <= most_ps &&
           low_ps >= MDDI_TIMED_LOW_MIN_PS && low_ps <= MDDI_TIMED_LOW_MAX_PS;
}

void mddi_client_strobe_stopped(MddiClient *client, uint32_t cycles)
{
    if (client->state == MDDI_CLIENT_CLOSING &&
        (cycles >= MDDI_SLEEP_STROBE_CYCLES ||
         client->env->settings.timed_wake_up)) {
        client->state = MDDI_CLIENT_ASLEEP;
    }
}

bool mddi_client_can_ask(const MddiClient *client)
{
    bool was_reset = client->state == MDDI_CLIENT_NEW && client->was_reset;

    return (client->state == MDDI_CLIENT_ASLEEP || was_reset) &&
           !client->env->settings.mute;
}

bool mddi_client_has_news(const MddiClient *client)
{
    return client->batch_count || client->change_untold ||
           mddi_functions_wake(client);
}

static void count_error(MddiClient *client)
{
    client->env->count.crc_errors++;
    client->errors += client->errors < UINT8_MAX;
}

static void begin_shutdown(MddiClient *client)
{
    client->state = MDDI_CLIENT_CLOSING;
    mddi_functions_tell(client, MDDI_ON_SHUTDOWN);
}

static void answer_round_trip(MddiClient *client)
{
    MddiReply *reply = &client->reply;

    reply->size = mddi_client_protocol(client)->round_trip.answer;
    reply->room = reply->size;
    reply->driven = true;
    memset(reply->data, 0, reply->size);
    mddi_put16(reply->data, 0xffff);
}

/* These packets take effect before they end. */
static void handle_parameters(MddiClient *client, const uint8_t *packet)
{
    const MddiProtocol *protocol = mddi_client_protocol(client);
    uint8_t kind = mddi_kind(protocol, packet);
    MddiEncapsulation encap;

    client->calibrating = kind == MDDI_CALIBRATION;
    if (protocol->layouts[kind].open_ended) {
        client->behind_window = kind == MDDI_ENCAPSULATION;
    }
    if (kind == MDDI_SHUTDOWN) {
        begin_shutdown(client);
    }
    if (client->env->settings.mute) {
        return;
    }
    switch (kind) {
    case MDDI_ENCAPSULATION:
        if (protocol->parse_encapsulation(packet, &encap) &&
            !encap.divisor == mddi_is_mapped(&client->env->settings)) {
            mddi_client_fill_window(client, &encap);
        }
        break;
    case MDDI_ROUND_TRIP:
        if (mddi_bridge_measure(client)) {
            answer_round_trip(client);
        }
        break;
    }
}

static void consider_handoff(MddiClient *client, const uint8_t *packet)
{
    const MddiSettings *settings = &client->env->settings;
    MddiCapability cap = mddi_client_capability(settings);
    MddiHandoff *ack = &client->ack;

    if (!settings->handoff_ack) {
        return;
    }
    if (!mddi_parse_handoff(packet, ack) ||
        (ack->pairs != client->pairs[ack->reverse] &&
         (!mddi_capability_has(&cap, ack) ||
          settings->refuse[ack->reverse] & ack->pairs))) {
        ack->pairs = 0;
        client->env->count.handoffs_refused++;
    }
    client->acknowledged[ack->reverse] = 0;
    client->ack_owed = true;
}

static void perform_handoff(MddiClient *client, const uint8_t *packet)
{
    MddiHandoff handoff;

    if (mddi_parse_handoff(packet, &handoff) &&
        handoff.pairs == client->acknowledged[handoff.reverse]) {
        client->pairs[handoff.reverse] = handoff.pairs;
        client->acknowledged[handoff.reverse] = 0;
        client->env->count.handoffs++;
    }
}

static void handle_packet(MddiClient *client, const uint8_t *packet,
                          bool intact)
{
    const MddiProtocol *protocol = mddi_client_protocol(client);
    bool taken = mddi_functions_receive(client, packet, intact);
    MddiHeader header;

    switch (mddi_kind(protocol, packet)) {
    case MDDI_FILLER:
        break;
    case MDDI_HEADER:
        if (protocol->parse_header(packet, &header) && !header.subframe_count) {
            client->errors = 0;
            mddi_screen_end_update(&client->screen);
        }
        break;
    case MDDI_SHUTDOWN:
        begin_shutdown(client);
        break;
    case MDDI_HANDOFF_REQUEST:
        consider_handoff(client, packet);
        break;
    case MDDI_HANDOFF_PERFORM:
        perform_handoff(client, packet);
        break;
    default:
        client->env->count.unknown_packets += !taken &&
                                              !mddi_client_draw(client, packet);
    }
}

/*
 * A client that has lost its place can find thousands of packets in the data of
 * one, each of which may fill the screen. No real one would keep up.
 */
static void take_packet(MddiClient *client, bool intact)
{
    uint64_t screen = mddi_max(mddi_screen_pixels(&client->screen),
                               MDDI_MAX_SIZE);
    MddiEnv *env = client->env;
    int64_t budget = env->budget;

    if (client->work_ps != env->now_ps) {
        client->work_ps = env->now_ps;
        client->work = 0;
    }
    if (client->work >= SCREENS_AT_ONCE * screen) {
        count_error(client);
        return;
    }
    handle_packet(client, client->rx.packet, intact);
    client->work += budget - env->budget;
}

static void handle(MddiClient *client, MddiReceived what)
{
    MddiCounters *count = &client->env->count;

    switch (what) {
    case MDDI_RX_NOTHING:
        break;
    case MDDI_RX_PARAMETERS:
        handle_parameters(client, client->rx.packet);
        break;
    case MDDI_RX_BAD_DATA:
        count_error(client);
        take_packet(client, false);
        break;
    case MDDI_RX_PACKET:
        if (mddi_bridge_trips(client, client->rx.packet)) {
            count_error(client);
        } else {
            take_packet(client, true);
        }
        break;
    case MDDI_RX_CODED:
        count->coded_packets++;
        break;
    case MDDI_RX_SYNC_LOST:
        count->sync_losses++;
        count->type_fallbacks += client->pairs[MDDI_FORWARD] > 1 ||
                                 client->pairs[MDDI_REVERSE] > 1;
        fall_back(client);
        /* fall through */
    case MDDI_RX_ERROR:
        count_error(client);
        break;
    }
    client->behind_window &= what == MDDI_RX_NOTHING ||
                             what == MDDI_RX_PARAMETERS;
}

size_t mddi_client_receive(MddiClient *client, const uint8_t *data, size_t size)
{
    unsigned pairs = client->pairs[MDDI_FORWARD];
    size_t at = 0;

    while (at < size && client->pairs[MDDI_FORWARD] == pairs) {
        bool believed = mddi_receiver_believes(&client->rx);
        MddiReceived what;

        if (client->state != MDDI_CLIENT_AWAKE) {
            return size;
        }
        at += mddi_receiver_feed(&client->rx, data + at, size - at, &what);
        client->env->count.host_codes += !believed &&
                                         mddi_receiver_believes(&client->rx);
        handle(client, what);
    }
    return at;
}

void mddi_client_rest(MddiClient *client)
{
    if (client->state == MDDI_CLIENT_AWAKE) {
        handle(client, mddi_receiver_rest(&client->rx));
    }
}

void mddi_client_sleep(MddiClient *client)
{
    if (client->state == MDDI_CLIENT_AWAKE ||
        client->state == MDDI_CLIENT_CLOSING) {
        client->state = MDDI_CLIENT_ASLEEP;
        mddi_functions_tell(client, MDDI_ON_SHUTDOWN);
    }
}

void mddi_client_clock(MddiClient *client, unsigned levels)
{
    unsigned pairs = client->pairs[MDDI_FORWARD];
    uint8_t bytes[6];
    size_t size = 0;

    client->shift = client->shift >> pairs | (uint64_t)levels << (64 - pairs);
    client->phase += pairs;
    if (client->phase >= 8) {
        size = 1;
    } else if (client->shift >> 16 == HEADER_START &&
               mddi_receiver_hunts(&client->rx)) {
        /* The bytes begin elsewhere than it had thought. */
        size = sizeof(bytes);
    }
    if (size) {
        for (size_t i = 0; i < size; i++) {
            bytes[i] = client->shift >> 8 * (8 - size + i);
        }
        client->phase = 0;
        mddi_client_receive(client, bytes, size);
    }
}

uint64_t mddi_client_skip_fillers(MddiClient *client, size_t size,
                                  uint16_t code, bool intact, uint64_t count)
{
    MddiReceiver *rx = &client->rx;

    if (client->state != MDDI_CLIENT_AWAKE) {
        return count;
    }
    /* Errors will not turn fillers into the header that a lost client needs. */
    if ((!intact || client->phase) && (rx->sync || rx->deadline)) {
        return 0;
    }
    count = mddi_receiver_skip_fillers(rx, size, code, count);
    client->behind_window &= !count;
    if (code && rx->sync && !rx->have) {
        client->env->count.coded_packets += count;
    }
    return count;
}

const MddiDeskew *mddi_client_deskew(const MddiClient *client)
{
    static const MddiDeskew none;

    return client->deskew.pairs >= client->pairs[MDDI_FORWARD] ? &client->deskew
                                                               : &none;
}

void mddi_client_calibrate(MddiClient *client, const int64_t *lag_ps)
{
    client->deskew = mddi_deskew_learn(lag_ps, client->pairs[MDDI_FORWARD]);
    client->env->count.calibrations++;
}
