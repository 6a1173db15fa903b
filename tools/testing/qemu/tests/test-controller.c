/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the controller and the PHY do what the manual says
 */

#include "rig.h"

static void random_image(size_t bytes)
{
    uint64_t seed = 7;

    for (size_t i = 0; i < bytes; i++) {
        rig.ram[IMAGE_AT + i] = mddi_random(&seed);
    }
}

static uint32_t image_pixel(size_t offset)
{
    return mddi_get24(rig.ram + IMAGE_AT + offset);
}

TEST(blocks_identify_themselves_and_reset)
{
    start("");
    EQUAL(get_reg(RESET), 1);
    EQUAL(get_reg(PHY_ID), 0x4d445350);
    bring_up("");
    EQUAL(get_reg(ID), 0x4d444449);
    EQUAL(get_reg(REVISION) >> 8, 1);
    EQUAL(get_reg(CONFIG), 0x28);
    EQUAL(get_reg(URGENT + BASE_HI), RAM_HIGH);

    put_reg(RESET, 1);
    put_reg(RESET, 0);
    for (uint32_t offset = STATUS; offset <= VERSION; offset += 4) {
        EQUAL(get_reg(offset), 0);
    }
    EQUAL(get_reg(URGENT + BASE_HI) | get_reg(REV_WRITTEN), 0);
    EQUAL(get_reg(PHY_STATUS), 1);

    mddi_board_reset(rig.board);
    TEXT(fixture("get reset clock powered rate-kbps"), "1\n0\n0\n0\n");
}

TEST(a_full_frame_arrives_exactly_and_without_gaps)
{
    uint64_t bits, time, fillers;
    const uint8_t *frame;

    bring_up("");
    random_image(800 * 480 * 4);
    hibernate();
    queue(BULK, rectangle(0, 0, 800, 480));
    bits = value("link-bits");
    time = value("active-ns");
    fillers = value("fillers");
    wake();
    EQUAL(execute(solid(0, 0, 1, 1, image_pixel(0))), OK);

    /* 21,837 pixels fit in a packet. */
    EQUAL(value("video-packets"), 18 + 1);
    EQUAL(value("video-bytes"), 384001 * 3 + 19 * 24);
    EQUAL(value("pixel-bits"), 384001 * 24);
    EQUAL(value("fillers"), fillers);
    EQUAL(value("link-bits") - bits, 400 + 8 * (19 + value("video-bytes")));
    EQUAL(value("active-ns") - time, 200 + (value("link-bits") - bits) * 5 / 2);
    EQUAL(value("first-pixel-ns") - value("wake-ns"), 200 + 1000 + 19 * 20);

    frame = (const uint8_t *)fixture("frame 0 0 800 480");
    for (size_t i = 0; i < 800 * 480 * 4; i += 4) {
        EQUAL(mddi_get32(frame + i), image_pixel(i));
    }
    EQUAL(value("crc-errors"), 0);
    TEXT(violations(), "");
}

TEST(rectangles_take_any_alignment_stride_and_limit)
{
    random_image(1000);
    for (unsigned limit = 4; limit < 40; limit++) {
        Descriptor d = rectangle(2, 1, 5, 3);

        bring_up("width=8 height=5");
        fixture("paint 0x010203");
        d.word[2] += 3;
        d.word[4] = 41;
        d.word[8] = limit;
        EQUAL(execute(d), OK);
        EQUAL(value("video-packets"), mddi_div_up(15, limit / 3));
        for (unsigned i = 0; i < 8 * 5; i++) {
            unsigned x = i % 8 - 2, y = i / 8 - 1;

            EQUAL(pixel(i % 8, i / 8),
                  x < 5 && y < 3 ? image_pixel(3 + 41 * y + 4 * x) : 0x010203);
        }
        TEXT(violations(), "");
    }
}

TEST(a_packet_holds_at_most_65535_pixels)
{
    Descriptor d = solid(0, 0, 256, 256, 0xff00ff);

    bring_up("");
    d.word[7] = 0x5111;
    EQUAL(execute(d), OK);
    EQUAL(value("video-packets"), 2);
    EQUAL(value("pixel-bytes"), 24576 + 1);
    EQUAL(pixel(255, 255), 0xff00ff);
}

TEST(rgb565_is_widened_by_repeating)
{
    Descriptor d = rectangle(0, 0, 2, 1);

    bring_up("");
    mddi_put32(rig.ram + IMAGE_AT, 0x8410f81f);
    d.word[7] = RGB565 << 24 | 0x5888;
    EQUAL(execute(d), OK);
    EQUAL(pixel(0, 0), 0xff00ff);
    EQUAL(pixel(1, 0), 0x848284);
}

TEST(attributes_skip_rows_and_columns)
{
    Descriptor d = solid(0, 0, 4, 1, 0xffffff);

    bring_up("");
    fixture("paint 0");
    d.word[7] |= 0x0c << 16;
    d.word[6] = 3 << 16 | 4;
    EQUAL(execute(d), OK);
    for (unsigned i = 0; i < 16; i++) {
        EQUAL(pixel(i % 4, i / 4), i & 5 ? 0 : 0xffffff);
    }
    EQUAL(value("pixels"), 4);
    BLAMED("");
}

TEST(packet_descriptors_carry_data)
{
    /* A video packet by hand: 2 pixels at 1,2. */
    Descriptor d = { {
        PACKET, 0, IMAGE_AT + 1, RAM_HIGH, 6 << 16 | 0x100 | 20,
        [8] = 0x8801001c, 0x00010058, 0x00020002, 0x00010002, 0x00020002,
    } };

    bring_up("");
    random_image(8);
    EQUAL(execute(d), OK);
    EQUAL(pixel(1, 2), image_pixel(1));
    EQUAL(pixel(2, 2), image_pixel(4));
    EQUAL(execute(plain_packet(9, 32)), OK);
    TEXT(fixture("get unknown-packets crc-errors"), "1\n0\n");
    TEXT(violations(), "");
}

TEST(nothing_completes_inside_a_write)
{
    const uint8_t *slot;

    bring_up("");
    put_reg(IRQ_STATUS, 0x3f);
    put_reg(IRQ_ENABLE, IRQ_DONE);
    slot = queue(BULK, (Descriptor) { { MEDIA_FRAME | WITH_IRQ } });
    /* One filler, and then the header. */
    pass_ns(100 + 380 - 1);
    CHECK(!mddi_get32(slot + 4) && !rig.irq && !get_reg(BULK + TAIL));
    pass_ns(1);
    EQUAL(mddi_get32(slot + 4), 0x80000300);
    CHECK(rig.irq && get_reg(BULK + TAIL) == 1);
    put_reg(IRQ_STATUS, IRQ_DONE);
    CHECK(!rig.irq);
    EQUAL(value("interrupts"), 1);

    hibernate();
    put_reg(COMMAND, ABORT);
    CHECK(!(get_reg(IRQ_STATUS) & IRQ_ABORTED));
    pass_ns(1000);
    CHECK(get_reg(IRQ_STATUS) & IRQ_ABORTED);
}

TEST(an_idle_link_needs_no_events)
{
    uint64_t fillers;

    bring_up("");
    fillers = value("fillers");
    EQUAL(mddi_board_next_event(rig.board), MDDI_NEVER);
    mddi_board_run(rig.board, rig.board->env.now_ps + 3600000 * MDDI_MS + 99);
    CHECK(!rig.board->behind);
    EQUAL(value("fillers") - fillers, UINT64_C(36000000000));
    CHECK(poll_client(0, 10));
}

TEST(urgent_packets_cut_into_a_rectangle)
{
    const uint8_t *bulk;

    bring_up("");
    bulk = queue(BULK, solid(0, 0, 800, 480, 0x123456));
    pass_ns(1000);
    CHECK(poll_client(0, 10));
    EQUAL(value("video-packets"), 1);
    EQUAL(await_result(bulk), OK);
    EQUAL(value("pixels-drawn"), 800 * 480);
}

TEST(media_frame_does_not_repeat_a_header)
{
    bring_up("");
    hibernate();
    fixture("log-clear");
    queue(BULK, (Descriptor) { { MEDIA_FRAME } });
    wake();
    EQUAL(execute(solid(0, 0, 1, 1, 0)), OK);
    EQUAL(value("forward-255"), 2);
    put_reg(VERSION, 0x1234);
    EQUAL(execute((Descriptor) { { MEDIA_FRAME } }), OK);
    CHECK(strstr(fixture("log 1"),
                 " F 255 17 400000 1100ff3b5a000000000034120000020000"));
}

TEST(abort_finishes_the_packet_and_empties_the_rings)
{
    const uint8_t *first, *second;

    bring_up("");
    first = queue(BULK, solid(0, 0, 800, 480, 0));
    pass_ns(1000);
    second = queue(URGENT, (Descriptor) { { MEASURE | WITH_IRQ } });
    put_reg(COMMAND, ABORT);
    EQUAL(await_result(first), ABORTED);
    EQUAL(await_result(second), ABORTED);
    EQUAL(get_reg(IRQ_STATUS), IRQ_AWAKE | IRQ_ABORTED | IRQ_DONE);
    EQUAL(value("pixels-drawn"), 21837);
    CHECK(poll_client(0, 10));
    TEXT(violations(), "");
}

TEST(reset_cuts_a_packet_and_the_next_wake_recovers)
{
    bring_up("");
    queue(BULK, solid(0, 0, 800, 480, 0));
    pass_ns(100000);
    put_reg(RESET, 1);
    EQUAL(mddi_board_next_event(rig.board), MDDI_NEVER);
    set_up_controller();
    wake();
    CHECK(poll_client(0, 10));
    EQUAL(value("pixels-drawn"), 0);
    TEXT(violations(), "");
}

TEST(the_reverse_ring_wraps_and_overflows)
{
    bring_up("");
    for (unsigned i = 0; i < 500; i++) {
        CHECK(poll_client(0, 17));
    }
    EQUAL(execute(encapsulation(0, REVERSE_BYTES - 10)), OK);
    EQUAL(execute(encapsulation(0, 11)), OVERFLOW);
    EQUAL(execute(encapsulation(0, 10)), OK);
    EQUAL(get_reg(REV_WRITTEN) - get_reg(REV_READ), REVERSE_BYTES);
    TEXT(violations(), "");
}

TEST(a_rate_change_waits_for_the_packet)
{
    const uint8_t *slot;
    uint64_t began;

    bring_up("");
    began = value("time-ns");
    slot = queue(BULK, solid(0, 0, 800, 30, 0x445566));
    pass_ns(1000);
    set_rate(200000);
    EQUAL(value("time-ns") - began, 100 + 65535 * 20 + 20000);
    EQUAL(await_result(slot), OK);
    CHECK(strstr(fixture("log 1"), " F 1 6511 200000 "));
    EQUAL(pixel(799, 29), 0x445566);
    TEXT(violations(), "");
}

TEST(a_dma_error_spoils_the_packet)
{
    bring_up("");
    random_image(16);
    fixture("fault dma-error 1");
    EQUAL(execute(rectangle(0, 0, 800, 480)), DMA_ERROR);
    TEXT(fixture("get video-packets crc-errors"), "1\n1\n");
    EQUAL(pixel(0, 0), 0);
    EQUAL(execute(rectangle(0, 0, 1, 1)), OK);
    TEXT(violations(), "");
}

TEST(a_spoilt_packet_is_not_the_fault_of_software)
{
    const Descriptor leds = { {
        PACKET, 0, IMAGE_AT, RAM_HIGH, 1 << 16 | 0x500 | 3, [8] = 67 << 16 | 4,
    } };

    bring_up("keyboard=on data=on");
    fixture("fault dma-error 2");
    EQUAL(execute(leds), DMA_ERROR);
    EQUAL(execute(with_fields(74, NULL, 0, "x", 1)), DMA_ERROR);
    EQUAL(value("crc-errors"), 2);
    BLAMED("");
    execute(with_fields(74, NULL, 0, "x", 1));
    BLAMED("data-header");
}

TEST(injected_faults_stop_the_controller_without_blame)
{
    const uint8_t *slot;

    bring_up("");
    put_reg(IRQ_STATUS, 0x3f);
    fixture("fault stall 1");
    fixture("fault lose-irq 1");
    slot = queue(BULK, (Descriptor) { { MEASURE | WITH_IRQ } });
    pass_ns(1000000);
    EQUAL(mddi_get32(slot + 4), 0);
    fixture("fault stall 0");
    EQUAL(await_result(slot), OK);
    EQUAL(get_reg(IRQ_STATUS), 0);

    fixture("fault bus-error 1");
    slot = queue(BULK, (Descriptor) { { MEASURE } });
    pass_ns(1000000);
    EQUAL(get_reg(IRQ_STATUS), IRQ_BUS_ERROR);
    EQUAL(mddi_get32(slot + 4), 0);

    fixture("fault no-lock 1");
    put_reg(UPDATE, 1);
    pass_ns(1000000);
    EQUAL(get_reg(PHY_STATUS), 0);
    fixture("clear-faults");
    TEXT(fixture("get struck-stall struck-lose-irq struck-bus-error "
                 "struck-no-lock struck-dma-error"), "1\n1\n1\n1\n0\n");
    set_rate(400000);
    TEXT(violations(), "");
}

TEST(spurious_interrupt_lasts_until_a_read_or_a_millisecond)
{
    bring_up("");
    put_reg(IRQ_STATUS, 0xff);
    fixture("fault spurious-irq 3");
    CHECK(rig.irq);
    EQUAL(get_reg(IRQ_STATUS), 0);
    CHECK(!rig.irq);
    pass_ns(100000);
    CHECK(rig.irq);
    pass_ns(1000000);
    CHECK(!rig.irq);
    pass_ns(100000);
    CHECK(rig.irq);
    fixture("clear-faults");
    CHECK(!rig.irq);
    EQUAL(value("struck-spurious-irq"), 3);
    EQUAL(value("interrupts"), 3);
}

TEST(false_status_bit_waits_for_the_clock)
{
    power_up("");
    put_reg(IRQ_ENABLE, IRQ_TEAR);
    mddi_board_set_clock(rig.board, false);
    fixture("fault false-irq %u", IRQ_TEAR | IRQ_DONE);
    CHECK(!rig.irq);
    mddi_board_set_clock(rig.board, true);
    CHECK(rig.irq);
    EQUAL(get_reg(IRQ_STATUS), IRQ_TEAR | IRQ_DONE);
    put_reg(IRQ_STATUS, 0xff);
    CHECK(!rig.irq);
}

TEST(failed_store_loses_one_window)
{
    uint32_t written;

    bring_up("");
    written = get_reg(REV_WRITTEN);
    fixture("fault store-error 1");
    EQUAL(execute(encapsulation(0, 10)), DMA_ERROR);
    EQUAL(get_reg(REV_WRITTEN), written);
    CHECK(poll_client(0, 10));
    BLAMED("");
}
