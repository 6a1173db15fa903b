/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: periodic sub-frames
 */

#include "rig.h"

#define MOST_SUBFRAMES 4096

/* What the capture shows of one sub-frame. */
typedef struct Subframe {
    uint32_t length, count, frame;
    unsigned packets[256];
    unsigned last_type;
} Subframe;

static Subframe seen[MOST_SUBFRAMES];

static void go_periodic(const char *settings, unsigned length)
{
    bring_up(settings);
    fixture("set capture-fillers=on");
    mddi_recorder_start_capture(&rig.board->link.recorder);
    put_reg(LEAD_IN, 19);
    put_reg(SUBFRAME, length);
    media_frame();
}

/* Adds up the packets for itself. Returns the number of whole sub-frames. */
static unsigned read_capture(void)
{
    unsigned count = 0, bytes = 0;
    Subframe *sub = NULL;

    CHECK(rig.captured < sizeof(rig.capture));
    for (size_t at = 24; at < rig.captured;
         at += 16 + mddi_get32(rig.capture + at + 8)) {
        const uint8_t *packet = rig.capture + at + 24;

        if (rig.capture[at + 16]) {
            continue;
        }
        if (packet[2] == 255) {
            CHECK(!sub || !sub->length || bytes == sub->length);
            CHECK(count < MOST_SUBFRAMES);
            sub = &seen[count++];
            *sub = (Subframe) { mddi_get32(packet + 6), mddi_get16(packet + 12),
                                mddi_get24(packet + 14) };
            bytes = 0;
        }
        if (sub) {
            bytes += mddi_packet_size(packet);
            sub->packets[packet[2]]++;
            sub->last_type = packet[2];
        }
    }
    return count - 1;
}

TEST_BOTH(pixels_and_fillers_fill_every_length_exactly)
{
    for (unsigned length = 64; length < 100; length++) {
        go_periodic(length & 1 ? "width=64 height=64 sync-machine=1"
                               : "width=64 height=64", length);
        put_reg(FILLER, length % 13);
        queue(URGENT, plain_packet(9, 3 + length % 30));
        CHECK(picture_arrives());
        pass_ns(10000);
        CHECK(read_capture() > 20);
        EQUAL(seen[0].length, 19);
        EQUAL(seen[7].length, length);
        EQUAL(seen[7].count, 7);
        TEXT(fixture("get crc-errors client-sync"), "0\n1\n");
        BLAMED("");
    }
}

TEST(the_fraction_spreads_and_the_length_changes_on_the_fly)
{
    unsigned count, bytes = 0;

    go_periodic("", 100);
    put_reg(FRACTION, 7 << 16 | 3);
    pass_ns(10000);
    put_reg(SUBFRAME, 200);
    pass_ns(100000);
    count = read_capture();
    EQUAL(seen[4].length, 100);
    for (unsigned i = count - 14; i < count; i++) {
        bytes += seen[i].length;
    }
    EQUAL(bytes, 14 * 200 + 6);

    put_reg(SUBFRAME, 0);
    CHECK(poll_client(0, 100));
    count = read_capture();
    CHECK(!seen[count].length && !seen[count].count);
    EQUAL(seen[count].frame, seen[0].frame + 1);
    EQUAL(value("crc-errors"), 0);
    BLAMED("");
}

TEST(a_media_frame_waits_for_the_boundary_and_the_count_wraps)
{
    go_periodic("", 1000);
    pass_ns(50000);
    queue(BULK, (Descriptor) { { MEDIA_FRAME } });
    queue(BULK, (Descriptor) { { MEDIA_FRAME } });
    execute(plain_packet(9, 3));
    EQUAL(read_capture(), 4);
    CHECK(seen[3].count == 3 && !seen[3].packets[9]);
    CHECK(!seen[4].count && seen[4].packets[9]);
    EQUAL(value("media-frames"), 3);

    fixture("set capture-fillers=off");
    put_reg(SUBFRAME, 64);
    pass_ns(65600 * 1280);
    EQUAL(value("media-frames"), 4);
    BLAMED("");
}

TEST(a_last_window_ends_each_subframe_while_pixels_flow)
{
    const uint8_t *bulk;
    Descriptor d;

    go_periodic("", 2000);
    d = encapsulation(0, 10);
    d.word[0] |= LAST;
    fill_image(100 * 100);
    bulk = queue(BULK, rectangle(0, 0, 100, 100));
    for (unsigned i = 0; i < 10; i++) {
        CHECK(read_window(d, 10));
    }
    EQUAL(await_result(bulk), OK);
    CHECK(image_shows(100, 100) && read_capture() > 11);
    for (unsigned i = 1; i <= 10; i++) {
        CHECK(seen[i].last_type == 65 && seen[i].packets[1]);
        CHECK(seen[i].packets[0] <= 1);
    }
    EQUAL(value("subframes") - value("subframes-no-window"), 10);
    BLAMED("");
}

TEST(close_reads_the_errors_and_then_clears_them)
{
    Descriptor d;

    go_periodic("", 2000);
    d = encapsulation(0, 10);
    d.word[0] |= LAST | CLOSE;
    fixture("damage forward 1 22");
    execute(solid(0, 0, 1, 1, 0));
    CHECK(read_window(d, 10) && rig.window[6] == 1);
    CHECK(poll_client(0, 10) && !rig.window[6]);

    /* Without sub-frames it is a packet like any other. */
    bring_up("");
    CHECK(read_window(d, 10) && poll_client(0, 10));
    EQUAL(value("media-frames"), 1);
}

TEST(a_packet_waits_for_room_while_the_other_ring_goes_on)
{
    const uint8_t *urgent, *bulk;

    go_periodic("", 600);
    pass_ns(4000);
    urgent = queue(URGENT, (Descriptor) { { MEASURE } });
    bulk = queue(BULK, plain_packet(9, 3));
    EQUAL(await_result(urgent), OK);
    EQUAL(mddi_get16(urgent + 5), mddi_get16(bulk + 5) + 1);
    BLAMED("");
}

TEST(violation_descriptors_that_have_no_place)
{
    static const struct {
        unsigned length, result;
        const char *blame;
    } cases[] = {
        { 553, INVALID, "bad-descriptor" }, { 554, OK, "" },
        { 555, INVALID, "bad-descriptor" }, { 558, INVALID, "bad-descriptor" },
        { 559, OK, "" },
    };
    Descriptor d = plain_packet(9, 3);

    for (size_t i = 0; i < MDDI_COUNT(cases); i++) {
        go_periodic("", cases[i].length);
        EQUAL(execute((Descriptor) { { MEASURE } }), cases[i].result);
        BLAMED(cases[i].blame);
    }
    d.word[0] |= LAST;
    EQUAL(execute(d), INVALID);
    d.word[0] ^= LAST | CLOSE;
    EQUAL(await_result(queue(URGENT, d)), INVALID);
    EQUAL(await_result(queue(URGENT, (Descriptor) { { MEASURE | LAST } })),
          INVALID);
    d = plain_packet(9, 3);
    d.word[5] = 1;
    EQUAL(execute(d), INVALID);
}

TEST_BOTH(the_lead_in_lets_the_first_machine_gain_sync)
{
    for (unsigned lead_in = 0; lead_in <= 40; lead_in += 40) {
        go_periodic("sync-machine=1", 4000);
        put_reg(LEAD_IN, lead_in);
        hibernate();
        put_reg(COMMAND, WAKE);
        EQUAL(picture_arrives(), !!lead_in);
        BLAMED(lead_in ? "" : "subframe-payload");
    }

    /* A shutdown waits too. */
    hibernate();
    wake();
    hibernate();
    EQUAL(value("client-awake"), 0);
    BLAMED("");
}

TEST(violation_subframe_config)
{
    static const struct {
        uint32_t offset, good, bad;
    } cases[] = {
        { SUBFRAME, 64, 63 }, { FRACTION, 0x30002, 0x30003 },
        { LEAD_IN, 19, 18 }, { LEAD_IN, 24, 23 },
    };

    bring_up("");
    for (size_t i = 0; i < MDDI_COUNT(cases); i++) {
        put_reg(cases[i].offset, cases[i].good);
        BLAMED("");
        put_reg(cases[i].offset, cases[i].bad);
        BLAMED("subframe-config");
        EQUAL(get_reg(cases[i].offset), cases[i].good);
    }
}

TEST(violation_type_periodic)
{
    go_periodic("", 1000);
    put_reg(TYPE, 0);
    pass_ns(1000);
    BLAMED("");
    put_reg(TYPE, 0x10);
    pass_ns(1000);
    BLAMED("type-periodic");
}

TEST(violation_subframe_rate)
{
    bring_up("min-subframe-rate=1000");
    CHECK(picture_arrives());
    BLAMED("subframe-rate");
    for (unsigned extra = 0; extra < 2; extra++) {
        go_periodic("min-subframe-rate=1000", 50000 + extra);
        CHECK(poll_client(0, 10));
        BLAMED("");
        CHECK(picture_arrives());
        BLAMED(extra ? "subframe-rate" : "");
    }
    set_rate(8000);
    pass_ns(60000000);
    CHECK(picture_arrives());
    BLAMED("");
}

/* This controller cannot break these rules, but another host could. */
static void send_header(uint32_t length, uint16_t count, uint32_t frame)
{
    uint8_t packet[MDDI_HEADER_SIZE];

    mddi_build_header(packet, &(MddiHeader) { length, 0, count, frame });
    mddi_link_send(&rig.board->link, 0, packet, sizeof(packet));
}

TEST(violation_subframe_fill_and_count)
{
    uint8_t filler[6] = { };

    bring_up("");
    send_header(19, 0, 1);
    send_header(24, 1, 1);
    BLAMED("");
    send_header(24, 2, 1);
    BLAMED("subframe-fill");
    mddi_link_send(&rig.board->link, 0, filler, mddi_packet_seal(filler, 0, 6));
    BLAMED("subframe-fill");
    send_header(19, 4, 1);
    BLAMED("subframe-count");
    send_header(19, 0, 1);
    BLAMED("subframe-count");
    send_header(0, 1, 1);
    BLAMED("subframe-count");
}

TEST_BOTH(an_idle_hour_with_errors_is_a_few_runs)
{
    static const char *const settings[] = { "ber=1e-9", "ber=1e-4" };

    for (size_t i = 0; i < MDDI_COUNT(settings); i++) {
        uint64_t goal_ps;

        bring_up("");
        fixture("set %s", settings[i]);
        goal_ps = rig.board->env.now_ps + 3600000 * MDDI_MS;
        for (unsigned run = 0; run < 4; run++) {
            mddi_board_run(rig.board, goal_ps);
        }
        EQUAL(rig.board->env.now_ps, goal_ps);
        CHECK(value("crc-errors"));
    }
}
