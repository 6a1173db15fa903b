/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the scan, the backlight and the video input
 */

#include "rig.h"

/* Frames of 10 ms, of which the first is blanking; then 90 us for each row. */
#define SCAN "width=100 height=100 frame-rate=100 blanking-percent=10"
#define FRAME_NS 10000000
#define TICKS_PER_MS 20000

static uint64_t phase_us(void)
{
    return (value("time-ns") - value("power-on-ns")) % FRAME_NS / 1000;
}

static void go_to_phase(unsigned us)
{
    pass_ns((FRAME_NS + 1000 * (us - phase_us())) % FRAME_NS);
}

/* The update takes 600 us. */
static uint64_t tears_from(unsigned us)
{
    uint64_t before = value("tears");

    go_to_phase(us);
    media_frame();
    EQUAL(execute(solid(0, 0, 100, 100, us)), OK);
    return value("tears") - before;
}

TEST(an_update_tears_if_it_crosses_the_scan)
{
    bring_up(SCAN);
    EQUAL(tears_from(980), 0);
    EQUAL(tears_from(1020), 1);
    EQUAL(tears_from(9290), 1);
    EQUAL(tears_from(9330), 0);
    EQUAL(value("updates"), 4);
    /* Without a media frame, this is more of the last update. */
    pass_ns(FRAME_NS);
    execute(solid(0, 0, 1, 1, 0));
    TEXT(fixture("get updates tears"), "4\n3\n");
}

TEST(the_tearing_effect_costs_nothing_until_somebody_listens)
{
    bring_up(SCAN);
    hibernate();
    pass_ns(2 * FRAME_NS);
    CHECK(!(get_reg(IRQ_STATUS) & IRQ_TEAR));
    fixture("set tearing-effect=on");
    EQUAL(mddi_board_next_event(rig.board), MDDI_NEVER);
    pass_ns(FRAME_NS);
    CHECK(get_reg(IRQ_STATUS) & IRQ_TEAR);

    go_to_phase(9990);
    put_reg(IRQ_STATUS, IRQ_TEAR);
    put_reg(IRQ_ENABLE, IRQ_TEAR);
    pass_ns(8000);
    CHECK(!rig.irq);
    pass_ns(3000);
    CHECK(rig.irq);
}

static unsigned sync_to(unsigned ms, unsigned limit_ms, bool same)
{
    return execute((Descriptor) {
        { SYNC, 0, ms * TICKS_PER_MS, limit_ms * TICKS_PER_MS, same }
    });
}

TEST(sync_counts_from_an_edge)
{
    uint64_t began_ns;

    bring_up(SCAN " tearing-effect=on");
    pass_ns(FRAME_NS);
    go_to_phase(1000);
    began_ns = value("time-ns");
    EQUAL(sync_to(3, 0, false), OK);
    EQUAL(phase_us(), 3000);
    EQUAL(sync_to(2, 20, true), OK);
    EQUAL(phase_us(), 3000);
    EQUAL(sync_to(2, 20, false), OK);
    EQUAL(sync_to(14, 0, true), OK);
    EQUAL((value("time-ns") - began_ns + 5000) / 1000000, 23);
    EQUAL(sync_to(1, 2, false), NO_REPLY);
    EQUAL(sync_to(50, 0, true), OK);
    EQUAL(phase_us() / 10, 600);

    queue(BULK, (Descriptor) { { SYNC, 0, 0, UINT32_MAX } });
    EQUAL(await_result(queue(URGENT, (Descriptor) { { SYNC } })), INVALID);
    BLAMED("bad-descriptor");
    EQUAL(await_result(queue(URGENT, solid(0, 0, 1, 1, 0))), OK);
    EQUAL(phase_us() / 10, 600);
}

TEST(pixels_fade_without_frame_memory)
{
    bring_up(SCAN " frame-memory=off");
    EQUAL(pixel(0, 0), 0);
    go_to_phase(5000);
    execute(solid(0, 0, 2, 1, 7));
    pass_ns(4 * FRAME_NS);
    EQUAL(pixel(1, 0), 7);
    execute(solid(0, 0, 1, 1, 7));
    EQUAL(value("stale-frames"), 0);
    pass_ns(3 * FRAME_NS);
    EQUAL(pixel(0, 0), 7);
    EQUAL(pixel(1, 0), 0);
    execute(solid(0, 0, 2, 1, 7));
    pass_ns(4 * FRAME_NS);
    EQUAL(value("stale-frames"), 3);
}

static uint64_t early_after_switching_on(void)
{
    mddi_board_set_backlight(rig.board, false);
    mddi_board_set_backlight(rig.board, true);
    return value("backlight-early");
}

TEST(the_backlight_is_early_before_a_whole_frame)
{
    bring_up(SCAN);
    execute(solid(0, 0, 100, 99, 0));
    EQUAL(value("unpainted-pixels"), 100);
    EQUAL(early_after_switching_on(), 1);
    execute(solid(0, 99, 100, 1, 0));
    EQUAL(early_after_switching_on(), 1);
    CHECK(value("backlight-on-ns") - value("last-pixel-ns") < 100);
    mddi_board_set_supply(rig.board, false);
    mddi_board_set_supply(rig.board, true);
    TEXT(fixture("get backlight backlight-ons backlight-early"), "1\n2\n2\n");
}

TEST(the_video_input_needs_a_frame_and_a_fast_link)
{
    /* 64x8 in lines of 67 clocks at 12.6 MHz: a row needs 325 Mbit/s. */
    MddiClcdRegs regs = {
        .timing = { 3 << 2, 2 << 16 | 7, 2 }, .base = RAM_ALIAS + IMAGE_AT,
        .control = 0x92b,
    };
    Descriptor d = { { PIXELS, [6] = 8 << 16 | 64, INPUT << 24 | 0x5888,
                       999 } };
    uint64_t began_ns;

    bring_up("width=64 height=8");
    fill_image(64 * 8);
    began_ns = value("time-ns");
    EQUAL(execute(d), NO_REPLY);
    EQUAL((value("time-ns") - began_ns) / 1000000, 200);

    mddi_board_set_clcd(rig.board, &regs);
    EQUAL(execute(d), OK);
    CHECK(image_shows(64, 8));
    began_ns = value("time-ns");
    EQUAL(execute(d), OK);
    EQUAL((value("time-ns") - began_ns) / 1000, 11 * 67 * 10 / 126);

    regs.control &= ~0x100;
    mddi_board_set_clcd(rig.board, &regs);
    mddi_put32(rig.ram + IMAGE_AT, 0x123456);
    EQUAL(execute(d), OK);
    EQUAL(pixel(0, 0), 0x563412);
    set_rate(250000);
    EQUAL(execute(d), OVERFLOW);
    TEXT(fixture("get input-frames input-overflows"), "3\n1\n");
    BLAMED("");
}
