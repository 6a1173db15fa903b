/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: both sync machines, and error codes
 */

#include "crc.h"
#include "rig.h"

#define LENGTH 2000
#define SUBFRAME_NS (20 * LENGTH)
#define HOST_CODE 0xe1d1

/* It ends a little after the start of a sub-frame. */
static void go_periodic(unsigned machine)
{
    bring_up(machine == 1 ? "sync-machine=1" : "sync-machine=2");
    put_reg(LEAD_IN, 19);
    put_reg(SUBFRAME, LENGTH);
    media_frame();
    pass_ns(1000);
}

static const char *sync_state(void)
{
    return fixture("get client-sync sync-losses");
}

TEST(only_the_second_machine_minds_bad_packets_in_a_subframe)
{
    for (unsigned machine = 1; machine <= 2; machine++) {
        go_periodic(machine);
        fixture("damage forward 0 3 3");
        pass_ns(1000);
        TEXT(sync_state(), machine == 1 ? "1\n0\n" : "0\n1\n");
        pass_ns(SUBFRAME_NS);
        CHECK(poll_client(0, 10) && rig.window[6] == 3);
    }
}

TEST(both_machines_mind_them_on_an_asynchronous_link)
{
    bring_up("sync-machine=1");
    fixture("damage forward 0 3 3");
    pass_ns(1000);
    TEXT(sync_state(), "0\n1\n");
    CHECK(value("client-errors"));
    media_frame();
    CHECK(picture_arrives());
}

TEST(the_first_machine_takes_three_bad_headers_and_then_two_good)
{
    go_periodic(1);
    fixture("damage forward 255 3 2");
    pass_ns(3 * SUBFRAME_NS);
    fixture("damage forward 255 3 3");
    pass_ns(2 * SUBFRAME_NS);
    TEXT(sync_state(), "1\n0\n");
    pass_ns(SUBFRAME_NS);
    TEXT(sync_state(), "0\n1\n");
    pass_ns(SUBFRAME_NS);
    TEXT(sync_state(), "0\n1\n");
    pass_ns(SUBFRAME_NS);
    TEXT(sync_state(), "1\n1\n");
}

TEST(the_second_machine_minds_one_missing_unique_word)
{
    go_periodic(2);
    fixture("damage forward 255 12");
    pass_ns(SUBFRAME_NS);
    TEXT(sync_state(), "1\n0\n");
    fixture("damage forward 255 3");
    pass_ns(SUBFRAME_NS);
    TEXT(sync_state(), "0\n1\n");
    EQUAL(value("client-errors"), 2);
    pass_ns(SUBFRAME_NS);
    TEXT(sync_state(), "1\n1\n");
}

TEST(a_boundary_ends_a_packet_with_a_damaged_length)
{
    for (unsigned machine = 1; machine <= 2; machine++) {
        go_periodic(machine);
        pass_ns(SUBFRAME_NS - 2000);
        fixture("damage forward 0 1");
        pass_ns(2000);
        TEXT(sync_state(), "1\n0\n");
        EQUAL(value("crc-errors"), 1);
        CHECK(picture_arrives());
    }
}

/* Each row of 16 pixels holds a whole header, and a bare unique word. */
static void hide_headers(uint32_t length, unsigned rows)
{
    uint8_t bytes[48] = { [31] = 0xff, 0x3b, 0x5a };

    mddi_build_header(bytes + 1, &(MddiHeader) { length, 0, 5 });
    for (unsigned i = 0; i < 16 * rows; i++) {
        mddi_put32(rig.ram + IMAGE_AT + 4 * i, mddi_get24(bytes + i % 16 * 3));
    }
}

TEST_BOTH(headers_in_pixels_do_not_disturb_a_client_in_sync)
{
    for (unsigned machine = 1; machine <= 2; machine++) {
        go_periodic(machine);
        hide_headers(48, 200);
        EQUAL(execute(rectangle(0, 0, 16, 200)), OK);
        CHECK(image_shows(16, 200));
        TEXT(fixture("get crc-errors sync-losses"), "0\n0\n");
    }
}

TEST_BOTH(headers_in_pixels_do_not_hold_a_client_that_hunts)
{
    static const uint32_t lengths[] = { 0, 48, 777, UINT32_MAX };

    for (unsigned i = 0; i < 2 * MDDI_COUNT(lengths); i++) {
        go_periodic(1 + i % 2);
        fixture("damage forward 255 3 3");
        pass_ns(3 * SUBFRAME_NS);
        EQUAL(value("client-sync"), 0);
        hide_headers(lengths[i / 2], 3);
        execute(rectangle(0, 0, 16, 3));
        /* At worst, three false packets of the greatest length. */
        pass_ns(3 * 65537 * 20 + 3 * SUBFRAME_NS);
        CHECK(picture_arrives() && poll_client(0, 10));
    }
}

TEST(a_false_header_in_each_subframe_does_not_starve_the_first_machine)
{
    go_periodic(1);
    fixture("damage forward 255 3 3");
    pass_ns(3 * SUBFRAME_NS);
    hide_headers(UINT32_MAX, 1);
    for (unsigned i = 0; i < 2; i++) {
        EQUAL(value("client-sync"), 0);
        queue(BULK, rectangle(0, 0, 16, 1));
        pass_ns(SUBFRAME_NS);
    }
    EQUAL(value("client-sync"), 1);
}

static const char *belief(void)
{
    return fixture("get host-code host-codes");
}

TEST(the_client_believes_a_code_in_two_packets)
{
    uint64_t fillers;

    bring_up("");
    /* The filler on the wire still has its CRC. */
    fillers = value("fillers") + 1;
    put_reg(ERROR_CODE, HOST_CODE);
    EQUAL(execute(plain_packet(9, 3)), OK);
    TEXT(belief(), "0\n0\n");
    CHECK(strstr(fixture("log 1"), " 030009d1e1"));
    EQUAL(execute(plain_packet(9, 3)), OK);
    TEXT(belief(), "57809\n1\n");

    CHECK(!picture_arrives() && !poll_client(0, 10));
    EQUAL(value("coded-packets"), value("fillers") - fillers + 4);
    pass_ns(100000);
    EQUAL(value("coded-packets"), value("fillers") - fillers + 4);
    put_reg(ERROR_CODE, 0);
    CHECK(poll_client(0, 10));
    TEXT(belief(), "0\n1\n");
    TEXT(fixture("get crc-errors sync-losses unknown-packets"), "0\n0\n0\n");
    BLAMED("");
}

TEST(a_code_keeps_sync_across_subframes_unless_it_is_unknown)
{
    for (unsigned machine = 1; machine <= 2; machine++) {
        go_periodic(machine);
        put_reg(FRACTION, 2 << 16 | 1);
        put_reg(SUBFRAME, LENGTH);
        put_reg(ERROR_CODE, HOST_CODE);
        pass_ns(10 * SUBFRAME_NS);
        TEXT(sync_state(), "1\n0\n");
        put_reg(ERROR_CODE, 0x1234);
        pass_ns(10 * SUBFRAME_NS);
        TEXT(sync_state(), "0\n1\n");
        BLAMED("");
    }
}

TEST(a_code_that_equals_the_crc_is_complemented)
{
    uint8_t packet[7] = { 5, 0, 9 };
    Descriptor d = plain_packet(9, 5);
    unsigned field = 0;

    do {
        mddi_put16(packet + 3, ++field);
    } while (mddi_crc(packet, 5) != HOST_CODE);
    d.word[8] |= field << 24;
    d.word[9] = field >> 8;
    bring_up("");
    put_reg(ERROR_CODE, HOST_CODE);
    execute(d);
    execute(d);
    CHECK(strstr(fixture("log 1"), "2e1e\n"));
    TEXT(belief(), "57809\n1\n");

    put_reg(ERROR_CODE, 0);
    CHECK(poll_client(0, 10));
    field = mddi_get16(rig.window + 8);
    fixture("client-fault %u", field);
    CHECK(!poll_client(0, 10));
    EQUAL(mddi_get16(rig.window + 8), field ^ 0xffff);
    BLAMED("");
}

static unsigned status_code(void)
{
    return poll_client(0, 40) ? 0 : mddi_get16(rig.window + 8);
}

TEST(a_client_fault_lasts_for_its_packets_or_until_power_is_cut)
{
    bring_up("");
    fixture("send 9 20 1");
    fixture("client-fault 0xe2c4 2");
    EQUAL(status_code(), 0xe2c4);
    EQUAL(status_code(), 0xe2c4);
    EQUAL(value("delivered-packets"), 0);
    EQUAL(status_code(), 0);
    EQUAL(value("delivered-packets"), 1);

    fixture("client-fault 0xe2c4");
    for (unsigned i = 0; i < 5; i++) {
        EQUAL(status_code(), 0xe2c4);
    }
    fixture("client-reset");
    EQUAL(value("client-code"), 0xe2c4);
    mddi_board_set_supply(rig.board, false);
    EQUAL(value("client-code"), 0);
}

TEST(a_client_reports_overload_above_its_rate)
{
    bring_up("");
    fixture("set overload-mbps=399");
    EQUAL(status_code(), 0xe7b2);
    set_rate(399000);
    EQUAL(status_code(), 0);
    BLAMED("");
}

TEST(noise_can_depend_on_the_rate)
{
    bring_up("");
    fixture("set ber=1e-2 ber-above-mbps=200");
    CHECK(!picture_arrives());
    set_rate(200000);
    hibernate();
    wake();
    CHECK(measure() && picture_arrives() && poll_client(0, 1000));
}
