/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what the client does with forward packets
 */

#include "client-bridge.h"

/* The first six bytes of every header. */
#define HEADER_START ((uint64_t)MDDI_UNIQUE_WORD << 16 | (MDDI_HEADER_SIZE - 2))

/* The most work for the packets that end at one instant, in whole screens. */
#define SCREENS_AT_ONCE 16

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
        mddi_client_fall_back(client);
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
