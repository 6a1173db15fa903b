/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: forward packets that get past the CRCs
 */

#include "fuzz.h"
#include "packet-v1.h"

#define LE16(n) (n) & 0xff, (n) >> 8
#define LE32(n) LE16((n) & 0xffff), LE16((n) >> 16)

#define SEND(type, ...)                                        \
    emit_packet(step, type, (const uint8_t[]) { __VA_ARGS__ }, \
                sizeof((const uint8_t[]) { __VA_ARGS__ }))

/* A type, fields, and a count of filling that the input need not hold. */
size_t take_packet(uint8_t packet[MDDI_MAX_SIZE])
{
    const MddiProtocol *protocol = mddi_link_protocol(&rig.board->link);
    size_t most = MDDI_MAX_SIZE - protocol->prefix_size - 2;
    uint16_t type = take_number() & mddi_last_type(protocol);
    size_t given = take_number() % 256;
    size_t filling = mddi_min(take_number() & UINT16_MAX, most - given);
    uint8_t *fields = packet + protocol->prefix_size;

    take_bytes(fields, given);
    memset(fields + given, 0x5a, filling);
    return mddi_seal(protocol, packet, type,
                     protocol->prefix_size + given + filling + 2);
}

void emit_packet(Step *step, uint16_t type, const uint8_t *fields, size_t size)
{
    EMIT(step, type, size, 0);
    emit_bytes(fields, size);
}

static void emit_pictures(Step *step, void (*sequel)(void))
{
    /* Each of these has 24 bits for the number of pixels beside it. */
    static const uint16_t formats[][2] = {
        { 0x5888, 1 }, { 0x5444, 2 }, { 0x4565, 1 }, { 0x1006, 4 },
        { 0x3008, 3 }, { 0x7844, 2 },
    };

    for (size_t i = 0; i < MDDI_COUNT(formats); i++) {
        uint16_t format = formats[i][0], pixels = formats[i][1];

        if (rig.board->env.settings.protocol) {
            SEND(MDDI_V1_VIDEO, 0, 0, LE16(format), LE16(0xc3), LE16(2),
                 LE16(2), LE16(9), LE16(9), LE16(2), LE16(2), LE16(pixels),
                 0, 0, 1, 2, 3);
        } else {
            SEND(MDDI_COLOR_MAP, LE16(2), LE16(1), 0, 0, 1, 2, 3, 4, 5, 6);
            SEND(MDDI_TRANSPARENT, i % 2, LE16(format), 1, 2, 3, 0);
            SEND(MDDI_VIDEO, LE16(format), 3, LE16(2), LE16(2), LE16(9),
                 LE16(9), LE16(2), LE16(2), LE16(pixels), 0, 0, 1, 2, 3);
            SEND(MDDI_PATTERN_FILL, LE16(1), LE16(1), LE16(20), LE16(20),
                 LE16(pixels), LE16(1), LE16(format), 0, 0, 1, 2, 3);
        }
        sequel();
        seed_end();
    }
}

static void emit_version_0(Step *step, void (*sequel)(void))
{
    SEND(MDDI_COLOR_MAP, LE16(2), LE16(190), 0, 0, 1, 2, 3, 4, 5, 6);
    SEND(MDDI_AREA_FILL, LE16(1), LE16(1), LE16(8), LE16(8), LE16(0x5888),
         1, 2, 3, 0);
    SEND(MDDI_BLOCK_MOVE, LE16(1), LE16(1), LE16(8), LE16(8), LE16(3), LE16(3));
    seed_end();

    emit_set("height", 2);
    emit_set("width", MDDI_MAX_SIDE);
    SEND(MDDI_AREA_FILL, LE16(0), LE16(0), LE16(0xffff), LE16(0xffff),
         LE16(0x5888), 1, 2, 3, 0);
    seed_end();

    EMIT(step_repeat, 4);
    EMIT(step, MDDI_USER_STREAM, 0, 1000);
    sequel();
    seed_end();

    SEND(MDDI_AUDIO_ENABLE, 0x3e);
    SEND(MDDI_AUDIO, 254, LE16(2), 16, 5, 0, 0, 1, 2, 3, 4);
    SEND(MDDI_AUDIO_RATE, 5, 1);
    sequel();
    EMIT(step_wait, 300000);
    EMIT(step_user, 3, 100);
    sequel();
    seed_end();

    SEND(MDDI_KEYBOARD, 2);
    emit_packet(step, MDDI_POINTER, (const uint8_t *)"", 0);
    SEND(MDDI_USER_STREAM, 1, 2, 0, 0, 0, 0, 3);
    SEND(MDDI_PROTECTION, 1, 2, 3);
    sequel();
    seed_end();

    EMIT(step_user, 5, 20);
    SEND(MDDI_DATA_CHANNEL, 0, 0, 1, 0, LE16(0), LE16(0), LE16(100), 7, 8, 9);
    sequel();
    SEND(MDDI_DATA_CHANNEL, 0, 0, 1, 1, LE16(3), LE16(10), LE16(100), 7);
    EMIT(step_user, 6, 2);
    sequel();
    seed_end();

    SEND(MDDI_HANDOFF_REQUEST, 2);
    sequel();
    SEND(MDDI_HANDOFF_PERFORM, 2);
    sequel();
    seed_end();
}

static void emit_version_1(Step *step, void (*sequel)(void))
{
    static const uint32_t lit[] = {
        0x10801c, 0x108020, 0x10802c, 0x110008, 0x150004, 0x150000,
    };

    emit_set("bridge-dark", 1);
    emit_set("bridge-lock-us", 0);
    for (size_t i = 0; i < MDDI_COUNT(lit); i++) {
        SEND(MDDI_REGISTER, 0, 0, LE16(1), LE32(lit[i]), 0, 0, LE32(1));
    }
    SEND(MDDI_REGISTER, 0, 0, LE16(0x8002), LE32(0x108020), 0, 0);
    sequel();
    seed_end();
}

void emit_packets(Step *step, void (*sequel)(void))
{
    emit_pictures(step, sequel);
    if (rig.board->env.settings.protocol) {
        emit_version_1(step, sequel);
    } else {
        emit_version_0(step, sequel);
    }
}
