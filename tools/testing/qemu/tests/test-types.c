/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: Types II to IV, handoff and calibration
 */

#include "rig.h"

static const char *client_pairs(void)
{
    return fixture("get client-forward-pairs client-reverse-pairs");
}

static void follow_fallback(void)
{
    put_reg(TYPE, 0);
    rig.pairs[0] = rig.pairs[1] = 1;
    /* The client may swallow one longest packet before it gives up. */
    pass_ns(20000000);
    media_frame();
    CHECK(measure());
}

TEST_BOTH(every_pair_of_types_carries_both_ways)
{
    for (unsigned i = 0; i < 16; i++) {
        unsigned forward = 1 << i / 4, reverse = 1 << i % 4;

        bring_up_wide("width=64 height=64 skew-ps=1200", forward, reverse);
        calibrate();
        set_rate(450000);
        CHECK(measure() && picture_arrives());
        fixture("send 9 101 1");
        CHECK(poll_client(0, 112) && rig.window[12] == 9);
        EQUAL(value("client-forward-pairs"), forward);
        EQUAL(value("client-reverse-pairs"), reverse);
        EQUAL(value("intact-bytes"), value("reverse-bytes"));
        TEXT(fixture("get damaged-packets crc-errors handoffs"), "0\n0\n2\n");
        BLAMED("");
    }
    CHECK(strstr(fixture("log 3"), " 3600000 "));
}

TEST(the_capability_lists_the_types)
{
    bring_up("");
    CHECK(poll_client(1, 51) && !rig.window[19]);
    fixture("set forward-pairs=8 reverse-pairs=2");
    CHECK(poll_client(1, 51));
    EQUAL(rig.window[19], 0x0f);
}

TEST(a_client_refuses_or_stays_silent)
{
    bring_up_wide("refuse-forward=12 refuse-reverse=1", 2, 1);
    EQUAL(ask_for_type(false, 8), 0x00);
    EQUAL(ask_for_type(false, 4), 0x00);
    EQUAL(ask_for_type(true, 1), 0x81);
    EQUAL(value("handoffs-refused"), 2);
    fixture("set handoff-ack=off");
    EQUAL(ask_for_type(true, 2), -1);
    BLAMED("");
}

TEST(an_acknowledge_waits_for_room)
{
    bring_up("forward-pairs=2");
    execute(handoff(75, false, 2));
    CHECK(poll_client(0, 15));
    EQUAL(mddi_get24(rig.window + 3), 16);
    CHECK(poll_client(0, 16) && rig.window[12] == 76);
}

TEST(an_acknowledge_counts_behind_a_damaged_status)
{
    for (unsigned damaged = 70; damaged <= 76; damaged += 6) {
        bring_up("forward-pairs=2");
        execute(handoff(75, false, 2));
        fixture("damage reverse %u 4", damaged);
        EQUAL(poll_client(0, 16), damaged != 70);
        EQUAL(value("struck-damage-reverse"), 1);
        perform_handoff(false, 2);
        TEXT(client_pairs(), "2\n1\n");
        BLAMED(damaged == 70 ? "" : "handoff");
    }
}

TEST(violation_handoff)
{
    bring_up("forward-pairs=2");
    EQUAL(ask_for_type(false, 4), 0);
    BLAMED("handoff");
    execute(plain_packet(75, 4));
    BLAMED("packet-field");

    EQUAL(ask_for_type(false, 1), 1);
    perform_handoff(false, 2);
    TEXT(client_pairs(), "1\n1\n");
    BLAMED("handoff");

    bring_up("forward-pairs=2");
    EQUAL(ask_for_type(false, 2), 2);
    execute(handoff(77, false, 2));
    media_frame();
    BLAMED("handoff");
}

TEST_BOTH(a_write_to_type_forces_a_fallback)
{
    for (unsigned pairs = 2; pairs <= 8; pairs *= 2) {
        bring_up_wide("", pairs, 4);
        calibrate();
        follow_fallback();
        TEXT(client_pairs(), "1\n1\n");
        TEXT(fixture("get type-fallbacks client-calibrated"), "1\n0\n");
        CHECK(picture_arrives() && poll_client(0, 10));
        BLAMED("");
    }
}

/* Wide packets leave a Type I client at any bit of a byte. */
TEST_BOTH(a_client_that_fell_back_finds_a_header_at_any_bit)
{
    for (unsigned size = 3; size < 11; size++) {
        bring_up_wide("", 8, 1);
        fixture("damage forward 0 3 3");
        pass_ns(1000);
        TEXT(client_pairs(), "1\n1\n");
        queue(BULK, plain_packet(9, size));
        execute(plain_packet(9, 3));
        put_reg(TYPE, 0);
        rig.pairs[0] = 1;
        CHECK(picture_arrives());
    }
}

TEST_BOTH(a_reverse_mismatch_garbles_only_the_reply)
{
    bring_up_wide("", 1, 4);
    put_reg(TYPE, 0x10);
    rig.pairs[1] = 2;
    CHECK(!poll_client(0, 10) && picture_arrives());
    /* Bits 0, 1, 4 and 5 of the status: 08 00 46 00. */
    EQUAL(mddi_get16(rig.window), 0x0200);
}

TEST_BOTH(type_and_calibration_survive_hibernation_but_not_power)
{
    bring_up_wide("", 8, 2);
    calibrate();
    set_rate(450000);
    hibernate();
    wake();
    CHECK(picture_arrives());
    mddi_board_set_supply(rig.board, false);
    TEXT(client_pairs(), "1\n1\n");
    EQUAL(value("client-calibrated"), 0);
}

TEST_BOTH(a_client_falls_back_when_it_wakes_to_another_type)
{
    bring_up_wide("", 4, 4);
    hibernate();
    put_reg(TYPE, 0);
    wake();
    follow_fallback();
    CHECK(poll_client(0, 10));
    BLAMED("");
}

TEST_BOTH(a_dead_pair_spares_the_narrower_types)
{
    bring_up_wide("dead-pairs=0x10", 4, 4);
    CHECK(picture_arrives());
    EQUAL(ask_for_type(true, 8), 0x84);
    perform_handoff(true, 8);
    poll_client(1, 51);
    /* The capability's types are 0x3f. */
    EQUAL(rig.window[19], 0x2f);

    bring_up_wide("dead-pairs=0x10", 4, 4);
    EQUAL(ask_for_type(false, 8), 4);
    perform_handoff(false, 8);
    CHECK(!picture_arrives());
    BLAMED("");

    power_up("dead-pairs=1");
    wake();
    EQUAL(value("client-awake"), 0);
}

TEST_BOTH(each_pair_has_its_own_round_trip)
{
    const uint8_t *slot;

    bring_up_wide("skew-ps=2800", 1, 4);
    set_rate(250000);
    slot = queue(BULK, (Descriptor) { { MEASURE } });
    EQUAL(await_result(slot), OK);
    /* 27, 24.2, 25.8 and 25 ns in half clocks of 2 ns, and 2 clocks. */
    EQUAL(mddi_get32(slot + 32), 17 << 16 | 18);
    EQUAL(mddi_get32(slot + 36), 17 << 16 | 17);
    EQUAL(mddi_get32(slot + 40), 0xffffffff);
}

TEST(the_calibration_sequence_follows_the_strobe)
{
    static const char *const sequences[][2] = {
        { "aaaa", "5555" }, { "cccc", "3333" }, { "f0f0", "0f0f" },
        { "ff00", "00ff" },
    };

    for (unsigned i = 0; i < 4; i++) {
        const char *bytes;

        bring_up_wide("", 1 << i, 1);
        calibrate();
        bytes = strstr(fixture("log 1"), " 030253");
        CHECK(bytes && (!memcmp(bytes + 11, sequences[i][0], 4) ||
                        !memcmp(bytes + 11, sequences[i][1], 4)));
        EQUAL(value("shortest-bit-ps"), 1400 + OUTPUT_SKEW_PS);
    }
}

TEST_BOTH(violation_calibration_rate)
{
    bring_up_wide("", 8, 1);
    calibrate();
    BLAMED("");
    set_rate(51000);
    calibrate();
    BLAMED("calibration-rate");
    CHECK(value("shortest-bit-ps") > 19000);
    set_rate(100000);
    CHECK(!picture_arrives());
}

TEST_BOTH(a_calibration_goes_stale_with_the_cable)
{
    bring_up_wide("", 8, 1);
    calibrate();
    fixture("set skew-ps=2000");
    EQUAL(value("shortest-bit-ps"), 2600 + OUTPUT_SKEW_PS);
    set_rate(382000);
    CHECK(picture_arrives());
    set_rate(383000);
    CHECK(!picture_arrives());
}

TEST(violation_pairs_off)
{
    bring_up_wide("", 1, 4);
    put_reg(PHY_CTRL, 0x0f01);
    BLAMED("");
    put_reg(PHY_CTRL, 0x0701);
    BLAMED("phy-off");
    hibernate();
    wake();
    BLAMED("phy-off");
    put_reg(TYPE, 0x11);
    media_frame();
    BLAMED("");
    put_reg(TYPE, 0x12);
    media_frame();
    BLAMED("phy-off");
}

TEST(the_widest_window_is_longer_than_any_packet)
{
    Descriptor d = { { REVERSE, 0, 0x01010100, 65000 } };

    bring_up_wide("", 1, 8);
    fixture("send 9 60000 5");
    EQUAL(execute(d), OVERFLOW);
    TEXT(fixture("get delivered-packets"), "4\n");
}
