/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the timed wake-up, a client's reset, and its alarm
 */

#include "rig.h"

#define TICKS_PER_US 20

static void use_timed_wake(unsigned high_ticks, unsigned low_ticks)
{
    put_reg(CTRL, TIMED | ANSWER);
    put_reg(WAKE_HIGH, high_ticks);
    put_reg(WAKE_LOW, low_ticks);
    put_reg(SLEEP, 0);
}

static void bring_up_timed(void)
{
    power_up("timed-wake-up=on");
    use_timed_wake(150 * TICKS_PER_US, 50 * TICKS_PER_US);
    wake();
    set_rate(400000);
    CHECK(measure() && poll_client(1, 51));
    hibernate();
    BLAMED("");
}

TEST_BOTH(a_timed_wake_up_has_four_limits)
{
    static const struct {
        unsigned high, low;
        const char *blame;
    } cases[] = {
        { 2799, 1000, "wake-high" }, { 2800, 1000, "" }, { 3200, 1000, "" },
        { 3201, 1000, "wake-high" }, { 3000, 799, "wake-low" },
        { 3000, 800, "" }, { 3000, 1200, "" }, { 3000, 1201, "wake-low" },
    };

    for (size_t i = 0; i < MDDI_COUNT(cases); i++) {
        bring_up_timed();
        use_timed_wake(cases[i].high, cases[i].low);
        wake();
        EQUAL(poll_client(0, 10), !*cases[i].blame);
        BLAMED(cases[i].blame);
    }
}

TEST_BOTH(each_kind_of_client_sleeps_through_the_other_wake_up)
{
    power_up("");
    use_timed_wake(3000, 1000);
    wake();
    EQUAL(value("client-awake"), 0);
    BLAMED("");

    power_up("timed-wake-up=on");
    wake();
    EQUAL(value("client-awake"), 0);
    BLAMED("");

    /* At 2 Mbit/s a cycle is a microsecond, and the two look alike. */
    bring_up_timed();
    set_up_controller();
    put_reg(CTRL, 0);
    set_rate(2000);
    wake();
    EQUAL(value("client-awake"), 1);
}

TEST_BOTH(a_timed_client_wants_a_slow_first_wake_up)
{
    power_up("timed-wake-up=on");
    use_timed_wake(3000, 1000);
    set_rate(1250);
    wake();
    EQUAL(value("client-awake"), 0);
    BLAMED("wake-rate");
}

TEST_BOTH(a_timed_client_asks_with_a_pulse)
{
    for (unsigned us = 50; us <= 51; us++) {
        bring_up_timed();
        put_reg(CTRL, TIMED);
        fixture("request");
        pass_ns(1000 * us);
        wake();
        CHECK(poll_client(0, 10) && value("wakes-client") == 1);
        BLAMED(us == 50 ? "" : "request-ignored");
    }

    hibernate();
    fixture("send 9 20 1");
    pass_ns(69000);
    EQUAL(get_reg(STATUS), 0x100);
    pass_ns(2000);
    EQUAL(get_reg(STATUS), 0);
    pass_ns(1000000);
    EQUAL(get_reg(STATUS), 0x100);
}

TEST_BOTH(a_timed_client_may_join_in_for_50_us)
{
    bring_up_timed();
    for (unsigned us = 0; us < 200; us += 10) {
        fixture("request-at-wake %u", 1000 * us);
        fixture("send 9 20 1");
        wake();
        CHECK(poll_client(0, 30));
        hibernate();
    }
    TEXT(fixture("get wakes-both delivered-packets"), "6\n20\n");
    BLAMED("");
}

TEST_BOTH(a_reset_client_asks_and_needs_a_slow_wake_up)
{
    bring_up_wide("", 4, 2);
    calibrate();
    CHECK(picture_arrives());
    put_reg(CTRL, ANSWER);
    fixture("client-reset");
    CHECK(!image_shows(32, 16) && !picture_arrives() && !poll_client(0, 10));
    TEXT(fixture("get client-forward-pairs client-calibrated"), "1\n0\n");
    hibernate();
    await_state(ACTIVE);
    EQUAL(value("client-awake"), 0);

    put_reg(CTRL, 0);
    hibernate();
    pass_ns(5000000);
    EQUAL(get_reg(STATUS), 0x100);
    put_reg(TYPE, 0);
    rig.pairs[0] = rig.pairs[1] = 1;
    set_rate(1000);
    wake();
    CHECK(measure() && poll_client(0, 10) && rig.window[7]);
    hibernate();
    EQUAL(mddi_board_next_event(rig.board), MDDI_NEVER);
    BLAMED("");
}

TEST(the_client_asks_after_a_delay_or_once_the_link_sleeps)
{
    bring_up("");
    put_reg(CTRL, ANSWER);
    hibernate();
    fixture("request-after 5000000000");
    pass_ns(4999999999);
    EQUAL(get_reg(STATUS), HIBERNATING);
    pass_ns(20);
    EQUAL(get_reg(STATUS), WAKING);

    await_state(ACTIVE);
    fixture("request-after 1000");
    pass_ns(1000000);
    hibernate();
    await_state(ACTIVE);
    hibernate();
    EQUAL(mddi_board_next_event(rig.board), MDDI_NEVER);
    EQUAL(value("wakes-client"), 2);
}

TEST(the_times_of_first_and_last_pixels_are_kept)
{
    uint64_t first_ns, changed_ns;

    bring_up("");
    EQUAL(value("power-on-pixel-ns"), 0);
    execute(solid(0, 0, 800, 2, 0x123456));
    first_ns = value("first-pixel-ns");
    changed_ns = value("time-ns");
    hibernate();
    wake();
    execute(solid(0, 0, 800, 2, 0x123456));
    CHECK(value("first-pixel-ns") > first_ns);
    EQUAL(value("power-on-pixel-ns"), first_ns);
    EQUAL(value("frame-changed-ns"), changed_ns);
    execute(solid(799, 1, 1, 1, 0x123457));
    EQUAL(value("frame-changed-ns"), value("time-ns"));
}
