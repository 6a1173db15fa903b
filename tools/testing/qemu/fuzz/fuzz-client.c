/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the client and the judge, with no controller before them
 */

#include "fuzz.h"
#include "packet-v1.h"

static uint8_t packet[MDDI_MAX_SIZE];

static void receive(const uint8_t *bytes, size_t size)
{
    const MddiRate instant = { 1, 1 << 24 };
    MddiLink *link = &rig.board->link;
    const MddiReply *reply = &link->client.reply;

    link->client.reply.driven = false;
    for (size_t at = 0; at < size;) {
        at += mddi_client_receive(&link->client, bytes + at, size - at);
    }
    link->env->budget -= size;
    if (reply->driven) {
        CHECK(reply->size <= reply->room);
        mddi_link_record_reply(link, instant, link->env->now_ps, reply->data,
                               reply->size);
    }
    mddi_board_update(rig.board);
}

static void step_packet(void)
{
    MddiLink *link = &rig.board->link;
    size_t size = take_packet(packet);

    mddi_judge_forward(&link->judge, &link->mode, packet, size);
    receive(packet, size);
}

/* With an error code, one wrong byte or its end missing. */
static void step_bad_packet(void)
{
    uint32_t what = take_number(), number = take_number();
    size_t size = take_packet(packet);

    if (what % 3 == 0) {
        mddi_mark(mddi_link_protocol(&rig.board->link), packet,
                  number ?: MDDI_CODE_HOST_BAD_DATA);
    } else if (what % 3 == 1) {
        packet[number % size] ^= what / 3 + 1;
    } else {
        size = number % size;
    }
    receive(packet, size);
}

static void step_bytes(void)
{
    size_t size = take_number() % 256;

    take_bytes(packet, size);
    receive(packet, size);
}

static void step_line(void)
{
    MddiClient *client = &rig.board->link.client;
    uint32_t what = take_number();

    switch (what % 8) {
    case 0:
        mddi_client_wake(client);
        break;
    case 1:
        mddi_client_rest(client);
        break;
    case 2:
        mddi_client_sleep(client);
        break;
    case 3:
        mddi_board_set_supply(rig.board, what / 8 % 2);
        break;
    default:
        mddi_client_clock(client,
                          what / 8 % (1 << client->pairs[MDDI_FORWARD]));
    }
}

static void wake_client(unsigned variant)
{
    MddiClient *client = &rig.board->link.client;

    fixture(variant ? "set sync-machine=1 stereo=on frame-memory=off"
                    : "set forward-pairs=8 reverse-pairs=8");
    mddi_board_set_supply(rig.board, true);
    mddi_client_wake(client);
    mddi_receiver_frame(&client->rx);
}

static void prologue_v0(unsigned variant)
{
    start(DISPLAY FUNCTIONS);
    wake_client(variant);
}

static void prologue_v1(unsigned variant)
{
    start("protocol=1 bridge-dark=off " DISPLAY);
    wake_client(variant);
}

static void emit_built(size_t size, size_t given)
{
    const MddiProtocol *protocol = mddi_link_protocol(&rig.board->link);
    size_t fields = size - protocol->prefix_size - 2;

    EMIT(step_packet, mddi_type(protocol, packet), given, fields - given);
    emit_bytes(packet + protocol->prefix_size, given);
}

static void emit_header(uint32_t length)
{
    MddiHeader header = { length };

    if (rig.board->env.settings.protocol) {
        emit_built(mddi_v1_build_header(packet, &header), 16);
    } else {
        emit_built(mddi_build_header(packet, &header), 14);
    }
}

static void emit_window(void)
{
    MddiEncapsulation encap = { 3, 1, 1, 1, 400 };

    emit_header(0);
    emit_built(rig.board->env.settings.protocol ?
               mddi_v1_build_encapsulation(packet, &encap) :
               mddi_build_encapsulation(packet, &encap), 6);
}

static void make_seeds(void)
{
    bool v1 = rig.board->env.settings.protocol;

    emit_packets(step_packet, emit_window);
    emit_commands(emit_window);
    emit_limits(emit_window);

    for (unsigned i = 0; i < 4; i++) {
        emit_header(100);
        EMIT(step_packet, MDDI_FILLER, 0, v1 ? 72 : 76);
    }
    seed_end();

    for (unsigned what = 0; what < 3; what++) {
        for (unsigned i = 0; i < 3; i++) {
            EMIT(step_bad_packet, what, 0, MDDI_FILLER, 0, 2);
        }
        emit_window();
        seed_end();
    }

    emit_built(v1 ? mddi_v1_build_round_trip(packet)
                  : mddi_build_round_trip(packet), 0);
    EMIT(step_packet, MDDI_SHUTDOWN, 0, v1 ? 16 : 0);
    EMIT(step_line, 0);
    emit_window();
    seed_end();
}

static Step *const steps[] = {
    CLIENT_STEPS, step_packet, step_bad_packet, step_bytes, step_line, NULL,
};

const Target client_v0_target = {
    "client-v0", prologue_v0, 2, steps, make_seeds,
};
const Target client_v1_target = {
    "client-v1", prologue_v1, 2, steps, make_seeds,
};
