/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: no input crashes or hangs it, and it works afterwards
 */

#include <stdio.h>
#include "msm-rig.h"

#define SEEDS 150
#define STEPS 400
#define CLIENT "width=64 height=64 drawing=15 map-entries=200 grey-bits=6 " \
               "y-bits=8 cr-bits=5 cb-bits=5 tearing-effect=on"

static uint64_t seed;

static uint32_t below(uint32_t limit)
{
    return mddi_random(&seed) % limit;
}

/* Mostly small, as values that get past the first check are. */
static uint32_t any(void)
{
    return (uint32_t)mddi_random(&seed) >> below(32);
}

static void abuse_register(void)
{
    static const uint32_t ranges[][2] = {
        { ID, 24 }, { BULK, 22 }, { PHY_ID, 7 }, { RESET, 2 },
    };
    const uint32_t *range = ranges[below(MDDI_COUNT(ranges))];
    uint32_t offset = range[0] + 4 * below(range[1]);

    get_reg(offset);
    put_reg(offset, below(2) ? any() : 1u << below(13));
    mddi_board_write(rig.board, below(MDDI_BLOCKS), below(0x1000),
                     1 << below(4), any());
}

static void abuse_link_layer(void)
{
    switch (below(8)) {
    case 0:
        put_reg(TYPE, below(4) ? get_reg(TYPE) : any() & 0x33);
        break;
    case 1:
        put_reg(FILLER, any() & 0xfff);
        break;
    case 2:
        put_reg(ERROR_CODE, below(4) ? 0 : below(2) ? 0xe1d1 : any());
        break;
    case 3:
        put_reg(FRACTION, below(9) << 16 | below(4));
        break;
    case 4:
        put_reg(LEAD_IN, below(40));
        break;
    case 5:
        put_reg(CTRL, below(8) ? below(2) : TIMED);
        break;
    default:
        put_reg(SUBFRAME, below(3) ? below(1500) : 0);
    }
}

static uint16_t any_format(void)
{
    unsigned kind = below(4);

    return kind << 13 | below(2) << 12 |
           (kind < 2 ? 1 + below(8) : 0x111 + (below(0x1000) & 0x777));
}

static Descriptor any_pixels(void)
{
    Descriptor d = rectangle(2 * below(40), below(80), 1 + below(80),
                             1 + below(80));

    d.word[7] = !below(8) * RAW | (1 + below(5)) << 24 | below(16) << 16 |
                any_format();
    d.word[8] = 4 + below(2000);
    d.word[11] = below(2);
    if (!below(8)) {
        d.word[2] = d.word[3] = d.word[4] = 0;
        d.word[6] = 4 << 16 | 16;
        d.word[7] = INPUT << 24 | (d.word[7] & 0xffffff);
    }
    return d;
}

static Descriptor any_drawing(void)
{
    static const uint8_t data[300] = { 1, 2, 3 };
    uint16_t fields[] = { below(70), below(70), below(70), below(70),
                          below(9), below(9), any_format() };

    switch (below(5)) {
    case 0:
        fields[4] = below(2) ? any() : -below(70);
        fields[5] = below(140) - 70;
        return with_fields(71, fields, 6, NULL, 0);
    case 1:
        fields[4] = any_format();
        return with_fields(72, fields, 7, NULL, 0);
    case 2:
        return with_fields(73, fields, 7, data, below(sizeof(data)));
    case 3:
        fields[1] = below(300);
        return with_fields(64, fields, 2, data, 3 * fields[0]);
    default:
        return (Descriptor) { { PACKET, [4] = 10, [8] = 0x0151000a,
                                any_format() } };
    }
}

static void abuse_input(void)
{
    MddiClcdRegs regs = {
        .timing = { any() & ~0xfc, (any() & ~0x3ff) | 3, any() },
        .base = below(4) ? RAM_ALIAS : any(),
        .control = below(0x1000) | (below(4) ? 0x801 : 0),
    };

    mddi_board_set_clcd(rig.board, &regs);
    mddi_board_set_backlight(rig.board, below(2));
}

static void abuse_descriptor(void)
{
    unsigned head = 3 + below(30), bytes = below(200);
    Descriptor choices[] = {
        rectangle(below(80), below(80), 1 + below(80), 1 + below(80)),
        solid(below(80), below(80), 1 + below(80), 1 + below(80), any()),
        plain_packet(below(256), head),
        { { PACKET, 0, IMAGE_AT, RAM_HIGH, bytes << 16 | 0x100 | 20,
            [8] = 0x88010000 | (22 + bytes), any() << 16 | 0x58, any(), any(),
            any() } },
        encapsulation(below(2), below(300)),
        { { MEASURE } },
        { { MEDIA_FRAME } },
        { { CALIBRATE } },
        { { SYNC, 0, below(500), below(500), below(2) } },
        any_pixels(),
        any_drawing(),
        handoff(75 + 2 * below(2), below(2), 1 << below(4)),
    };
    Descriptor d = choices[below(MDDI_COUNT(choices))];
    uint32_t ring = below(2) ? BULK : URGENT;

    /* A SYNC of minutes would hide the rest. */
    for (unsigned n = d.word[0] == SYNC ? 0 : below(3); n; n--) {
        d.word[below(12)] ^= 1u << below(32);
    }
    if (ring == URGENT && !below(4)) {
        d.word[0] |= LAST | below(2) * CLOSE;
    }
    if (get_reg(ring + HEAD) < RING_ENTRIES) {
        queue(ring, d);
    }
}

static void abuse_fixture(void)
{
    static const char *const words[] = {
        "set width=", "set height=", "set cable-ns=", "set ber=1e-",
        "set attached=", "set mute=", "set short-status=", "set red-bits=",
        "set capture-fillers=", "set max-reverse-mbps=", "set packed=",
        "raw ", "raw-after-status ff", "raw-flood 01", "raw-flood 030042",
        "capability ", "want ", "send 1 30 ", "send 66 41 ", "send 65 12 ",
        "damage forward 1 ", "damage forward 65 ", "damage reverse 70 ",
        "request-at-wake ", "request-at-shutdown ", "log ", "frame 0 0 1 ",
        "fault dma-error ", "fault lose-irq ", "paint ",
        "set forward-pairs=", "set reverse-pairs=", "set refuse-forward=",
        "set dead-pairs=", "set jitter-ps=1000", "set skew-ps=100",
        "set sync-machine=", "set timed-wake-up=", "set overload-mbps=",
        "set min-subframe-rate=", "set waveform-window=reverse:",
        "request-after ", "client-fault ",
        "set stereo=", "set frame-memory=", "set tearing-effect=",
        "set drawing=",
        "set frame-rate=", "set grey-bits=", "set map-entries=", "set y-bits=",
    };
    char request[64];

    snprintf(request, sizeof(request), "%s%u", words[below(MDDI_COUNT(words))],
             below(2) ? below(8) : below(100));
    try_fixture(request);
}

static void abuse(void)
{
    unsigned choice = below(100);

    if (choice < 40) {
        abuse_descriptor();
    } else if (choice < 50) {
        abuse_fixture();
    } else if (choice < 54) {
        abuse_register();
    } else if (choice < 62) {
        put_reg(COMMAND, below(4) ? WAKE : 2 + below(2));
    } else if (choice < 67) {
        abuse_link_layer();
    } else if (choice < 68) {
        abuse_input();
    } else if (choice < 69 && !below(8)) {
        fixture("client-reset");
    } else if (choice < 69 && !below(4)) {
        mddi_board_set_supply(rig.board, below(4));
        mddi_board_set_clock(rig.board, below(4));
    } else {
        put_reg(REV_READ, get_reg(REV_WRITTEN));
        mddi_board_run(rig.board,
                       rig.board->env.now_ps + below(50 * MDDI_US));
    }
}

static void expect_recovery(void)
{
    mddi_board_reset(rig.board);
    fixture("clear-faults");
    for (const MddiSetting *s = mddi_settings; s->name; s++) {
        fixture("set %s=%s", s->name, s->kind == MDDI_NUMBER && s->max == 8192 ?
                                      "64" : s->initial);
    }
    violations();
    rig.pairs[0] = rig.pairs[1] = 1;
    mddi_board_set_clock(rig.board, true);
    mddi_board_set_supply(rig.board, true);
    set_up_controller();
    set_rate(1000);
    pass_ns(1000000);
    wake();
    CHECK(measure() && poll_client(1, 51));
    EQUAL(execute(solid(1, 1, 1, 1, 0x123456)), OK);
    EQUAL(pixel(1, 1), 0x123456);
    TEXT(violations(), "");
}

TEST(random_abuse_leaves_a_working_model)
{
    uint64_t drawn = 0, replies = 0, filled = 0, moved = 0;

    for (unsigned round = 0; round < SEEDS; round++) {
        seed = round;
        rig.wire = round % 8 == 7;
        if (round % 2) {
            bring_up_wide(CLIENT, 1 << below(4), 1 << below(4));
            calibrate();
            set_rate(400000);
            CHECK(measure());
        } else {
            bring_up(CLIENT);
        }
        mddi_recorder_start_capture(&rig.board->link.recorder);
        CHECK(mddi_waveform_start(&rig.board->link.waveform));
        for (unsigned i = 0; i < STEPS; i++) {
            /* A link that is down for good would hide the rest. */
            if (i % 100 == 99 && !value("client-sync")) {
                expect_recovery();
                set_rate(400000);
                CHECK(measure());
            }
            abuse();
            CHECK(value("accounted-ns") <= value("time-ns"));
            CHECK(value("active-ns") <= value("accounted-ns"));
        }
        drawn += value("pixels-drawn");
        replies += value("reverse-70");
        filled += value("pixels-filled");
        moved += value("pixels-moved");
        /* Whatever software does, the controller keeps these rules. */
        CHECK(!strstr(fixture("violations"), "subframe-fill"));
        CHECK(!strstr(fixture("violations"), "subframe-count"));
        expect_recovery();
    }
    /* The abuse got past the first checks. */
    CHECK(drawn > 1000 * SEEDS && replies > 5 * SEEDS);
    CHECK(filled > 10 * SEEDS && moved > SEEDS);
}

TEST(random_bytes_never_hold_the_client)
{
    static uint8_t bytes[4096];
    MddiClient *client;

    bring_up(CLIENT);
    client = &rig.board->link.client;
    for (unsigned round = 0; round < 3000; round++) {
        static const uint8_t types[] = {
            0, 1, 1, 1, 64, 65, 71, 72, 73, 81, 82, 83, 255,
        };
        uint8_t type = types[below(sizeof(types))];
        size_t size = 5 + below(below(2) ? 40 : 600);

        for (size_t i = 0; i < size; i++) {
            bytes[i] = below(2) ? any() : 0;
        }
        /* Small fields meet the screen. */
        for (size_t i = round % 2 ? 21 : 5 + (type == 1); i < 21; i += 2) {
            mddi_put16(bytes + i, below(8));
        }
        /* Good CRCs let the fields through to the code behind them. */
        mddi_put16(bytes + 3, any_format());
        if (mddi_v0.layouts[type].max_length < size) {
            size = mddi_v0.layouts[type].max_length + 2;
        }
        mddi_packet_seal(bytes, type, size);
        mddi_client_receive(client, bytes, size - !below(20));
        if (!client->rx.sync || client->rx.have) {
            hibernate();
            wake();
            CHECK(poll_client(0, 10));
        }
    }
    CHECK(value("pixels-drawn"));
}

TEST(one_run_does_bounded_work)
{
    Descriptor d = solid(0, 0, 65535, 65535, 0);
    uint64_t goal_ps;

    bring_up("");
    d.word[8] = 4;
    queue(BULK, d);
    goal_ps = rig.board->env.now_ps + 1000000 * MDDI_MS;
    mddi_board_run(rig.board, goal_ps);
    CHECK(rig.board->behind && value("video-packets") < 100000);

    put_reg(RESET, 1);
    mddi_board_run(rig.board, goal_ps);
    EQUAL(rig.board->env.now_ps, goal_ps);
}

TEST(a_blinking_bridge_does_bounded_work)
{
    static const uint32_t lit[] = {
        0x10801c, 0x108020, 0x10802c, 0x110008, 0x150004,
    };
    uint8_t *on, *off;

    msm_bring_up("");
    fixture("set bridge-dark=on bridge-lock-us=0 width=32 height=1024");
    for (size_t i = 0; i < MDDI_COUNT(lit); i++) {
        msm_write_item(lit[i], 1);
        msm_run_list();
    }
    /* An endless list, whose every packet wipes the screen. */
    on = msm_write_item(0x150000, 1);
    on[0] = 0;
    mddi_put32(on + 10, BUS(LIST_AT));
    off = memcpy(on + ITEM_BYTES, on, ITEM_BYTES);
    mddi_put32(off + 6, BUS(WORD_AT + 4));
    mddi_put32(on + 10, BUS(LIST_AT + ITEM_BYTES));
    put_reg(Q_PRI_PTR, BUS(LIST_AT));
    mddi_board_run(rig.board, rig.board->env.now_ps + MDDI_SECOND);
    CHECK(value("bridge-starts") > 1);
    CHECK(value("bridge-starts") * 32 * 1024 < 16 << 20);
}

TEST(packets_inside_a_packet_do_bounded_work)
{
    static uint8_t data[19 + 3000 * 19];
    const uint64_t screen = 800 * 480;

    bring_up("drawing=2");
    mddi_build_header(data, &(MddiHeader) { });
    for (uint8_t *fill = data + 19; fill < data + sizeof(data); fill += 19) {
        mddi_put16(fill + 7, 800);
        mddi_put16(fill + 9, 480);
        mddi_put16(fill + 11, 0x5888);
        mddi_packet_seal(fill, 72, 19);
    }
    /* Bad CRCs make the client hunt for a header, and find this one. */
    put_reg(ERROR_CODE, 1);
    pass_ns(1000);
    execute(with_fields(200, (uint16_t[]) { 0 }, 1, data, sizeof(data)));
    CHECK(value("pixels-filled") >= screen);
    CHECK(value("pixels-filled") <= 20 * screen);
}

TEST(one_request_counts_unpainted_pixels_once)
{
    int64_t before;

    power_up("width=10 height=10");
    before = rig.board->env.budget;
    TEXT(fixture("get unpainted-pixels width unpainted-pixels"),
         "100\n10\n100\n");
    EQUAL(before - rig.board->env.budget, 100);
}
