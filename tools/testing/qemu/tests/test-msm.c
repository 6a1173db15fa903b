/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the MSM core's behaviour, its faults and its violations
 */

#include "msm-rig.h"

#define STATES (I_ACTIVE | I_ASLEEP)
#define STATUS_BYTES 14

TEST(msm_registers_need_the_clock)
{
    msm_bring_up("");
    msm_command(0x0100);
    mddi_board_set_clock(rig.board, false);
    EQUAL(get_reg(Q_BPS), 0);
    BLAMED("access-no-clock");
    put_reg(Q_CMD, 0x0900);
    BLAMED("access-no-clock");
    mddi_board_set_clock(rig.board, true);
    EQUAL(get_reg(Q_BPS), 0x3c00);
    EQUAL(value("state"), HIBERNATING);
}

TEST(msm_clock_lines_choose_the_rate)
{
    static const unsigned kbps[] = { 30720, 7680, 1920, 960 };

    msm_power_up("");
    EQUAL(value("rate-kbps"), 122880);
    for (unsigned line = 4; line--;) {
        mddi_board_select_clock(rig.board, line, true);
        EQUAL(value("rate-kbps"), kbps[line]);
    }
}

TEST(msm_frames_follow_bps_and_spm)
{
    uint64_t subframes, frames;

    msm_bring_up("");
    subframes = value("subframes");
    frames = value("media-frames");
    pass_ns(30000000);
    EQUAL(value("subframes") - subframes, 30);
    EQUAL(value("media-frames") - frames, 10);
    EQUAL(value("subframe-length"), 0x3c00);
    BLAMED("");
}

TEST(msm_hibernates_after_an_empty_subframe_and_wakes_for_a_list)
{
    msm_bring_up("");
    msm_write_item(0x170000, 1);
    msm_run_list();
    msm_command(0x0301);
    pass_ns(990000);
    EQUAL(get_reg(Q_INT) & STATES, I_ACTIVE);
    pass_ns(1020000);
    EQUAL(get_reg(Q_INT) & STATES, I_ASLEEP);

    put_reg(Q_CMD, 0x0602);
    pass_ns(5000000);
    EQUAL(get_reg(Q_INT) & (STATES | I_IDLE), I_ASLEEP);
    msm_run_list();
    EQUAL(get_reg(Q_REV_PKT_CNT), 1);
    BLAMED("");
}

TEST(msm_answers_a_request_only_if_it_listens)
{
    msm_bring_up("");
    msm_command(0x0100);
    fixture("request");
    pass_ns(500000);
    EQUAL(get_reg(Q_INT) & (STATES | I_REQUEST), I_ASLEEP | I_REQUEST);
    CHECK(get_reg(Q_STAT) & S_REQUEST);
    put_reg(Q_CMD, 0x0500);
    msm_await(I_ACTIVE);
    CHECK(!(get_reg(Q_INT) & I_REQUEST));
    EQUAL(value("wakes-client"), 1);
    BLAMED("");
}

TEST(msm_interrupts_are_latched_or_follow_a_level)
{
    msm_bring_up("");
    put_reg(Q_INTEN, I_ACTIVE);
    put_reg(Q_INT, I_ACTIVE);
    CHECK(rig.irq);
    put_reg(Q_INTEN, I_DATA);
    CHECK(!rig.irq);
    msm_command(0x0600);
    EQUAL(get_reg(Q_REV_PKT_CNT), 0);
    CHECK(rig.irq);
    put_reg(Q_INT, I_DATA);
    CHECK(!rig.irq);

    fixture("fault lose-irq 1");
    msm_command(0x0600);
    CHECK(!rig.irq && get_reg(Q_INT) & I_DATA);
}

TEST(msm_samples_by_its_last_measurement)
{
    msm_bring_up("");
    fixture("set cable-ns=60");
    msm_command(0x0602);
    EQUAL(get_reg(Q_REV_PKT_CNT), 0);
    msm_measure();
    EQUAL(get_reg(Q_RTD_VAL), value("round-trip"));
    msm_command(0x0602);
    EQUAL(get_reg(Q_REV_PKT_CNT), 1);
}

TEST(msm_counts_a_damaged_packet_and_drops_it)
{
    msm_bring_up("");
    fixture("damage reverse 70 8");
    msm_command(0x0602);
    CHECK(get_reg(Q_INT) & I_CRC);
    EQUAL(get_reg(Q_REV_PKT_CNT), 0);
    EQUAL(get_reg(Q_REV_CRC_ERR), 1);
    EQUAL(get_reg(Q_REV_CRC_ERR), 0);
    EQUAL(get_reg(Q_CURR_REV_PTR), BUS(REVERSE_AT));
}

TEST(msm_ring_overflows_without_a_spare_pointer)
{
    const unsigned fit = msm_mainline.ring_bytes / STATUS_BYTES;

    msm_bring_up("");
    for (unsigned i = 0; i <= fit; i++) {
        CHECK(!(get_reg(Q_INT) & I_OVERFLOW));
        msm_command(0x0602);
    }
    CHECK(get_reg(Q_INT) & I_OVERFLOW);
    EQUAL(get_reg(Q_REV_PKT_CNT), fit);

    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    msm_command(0x0602);
    EQUAL(get_reg(Q_CURR_REV_PTR), BUS(REVERSE_AT) + STATUS_BYTES);
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    CHECK(!(get_reg(Q_INT) & I_REV_OVERWRITE));
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    CHECK(get_reg(Q_INT) & I_REV_OVERWRITE);
    BLAMED("");
}

TEST(msm_early_cores_have_needs_of_their_own)
{
    msm_power_up("core-version=7");
    msm_set_up(&msm_mainline);
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    msm_command(0x0900);
    msm_measure();
    msm_command(0x0602);
    EQUAL(get_reg(Q_REV_PKT_CNT), 0);
    BLAMED("reverse-pointer");
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    msm_command(0x0602);
    EQUAL(get_reg(Q_REV_PKT_CNT), 1);

    msm_command(0x0100);
    fixture("set core-version=0x18");
    msm_command(0x0900);
    BLAMED("core-setup");
    put_reg(Q_TEST, 2);
    msm_command(0x0900);
    EQUAL(value("state"), ACTIVE);
    BLAMED("");
}

TEST(msm_underrun_leaves_the_link_asleep)
{
    msm_bring_up("");
    msm_picture_items();
    fixture("fault underrun 1");
    put_reg(Q_PRI_PTR, BUS(LIST_AT));
    msm_await(I_ASLEEP);
    EQUAL(get_reg(Q_INT) & (I_PTR_READ | I_UNDERFLOW | I_DONE),
          I_PTR_READ | I_UNDERFLOW);
    CHECK(!msm_picture_shows());
    msm_run_list();
    CHECK(msm_picture_shows());
    BLAMED("");
}

TEST(msm_shows_both_states_until_a_power_up)
{
    msm_bring_up("");
    put_reg(Q_CMD, 0x0100);
    pass_ns(1000);
    mddi_board_set_clock(rig.board, false);
    pass_ns(10000);
    mddi_board_set_clock(rig.board, true);
    BLAMED("clock-stopped");
    put_reg(Q_CMD, 0x0900);
    pass_ns(1000000);
    EQUAL(get_reg(Q_INT) & STATES, STATES);
    msm_command(0x0200);
    EQUAL(get_reg(Q_INT) & STATES, I_ACTIVE);

    fixture("fault both-states 1");
    msm_command(0x0100);
    EQUAL(get_reg(Q_INT) & STATES, STATES);
    BLAMED("");
}

TEST(msm_blames_bad_writes)
{
    static const struct {
        uint32_t offset, value;
        const char *name;
    } writes[] = {
        { Q_CMD, 0x0800, "bad-command" },
        { Q_STAT, 0, "bad-register" },
        { 0xa8, 0, "bad-register" },
        { PHY_CTRL, 0, "bad-register" },
        { Q_INTEN, 1 << 21, "reserved-bits" },
        { Q_BPS, 100, "core-setup" },
        { Q_DRIVER_START_CNT, 0x60005, "core-setup" },
        { Q_PAD_CTL, 0, "phy-off" },
    };

    msm_bring_up("");
    for (size_t i = 0; i < MDDI_COUNT(writes); i++) {
        put_reg(writes[i].offset, writes[i].value);
        BLAMED(writes[i].name);
    }
    msm_command(0x0400);
    msm_command(0x0900);
    BLAMED("phy-not-ready");

    msm_bring_up("");
    put_reg(Q_REV_ENCAP_SZ, 0x3c00);
    msm_command(0x0600);
    BLAMED("core-setup");
}

TEST(msm_blames_bad_lists)
{
    static const struct {
        uint16_t offset, value;
        const char *name;
    } slips[] = {
        { 0, 0x00, "list-item" }, { 0, 0x21, "list-item" },
        { 2, 2, "list-item" }, { 4, 0xffff, "list-item" },
        { 8, 0x1000, "bad-dma" }, { 14, 1, "list-item" },
        { 16, 20, "list-item" }, { 18, 69, "list-item" },
    };

    msm_bring_up("");
    for (size_t i = 0; i < MDDI_COUNT(slips); i++) {
        mddi_put16(msm_write_item(0x170000, 1) + slips[i].offset,
                   slips[i].value);
        put_reg(Q_PRI_PTR, BUS(LIST_AT));
        msm_await(I_DMA);
        CHECK(!(get_reg(Q_INT) & I_DONE));
        put_reg(Q_INT, I_DMA);
        BLAMED(slips[i].name);
    }
    EQUAL(value("bridge-writes"), 0);

    msm_picture_items();
    put_reg(Q_PRI_PTR, BUS(LIST_AT));
    msm_run_list();
    CHECK(get_reg(Q_INT) & I_PRI_OVERWRITE);
    BLAMED("list-busy");
}

/* The sanitizers judge this one. A reset must still bring the core back. */
TEST(msm_survives_random_writes)
{
    uint64_t random = 1;

    msm_bring_up("");
    msm_picture_items();
    for (unsigned i = 0; i < 20000; i++) {
        uint64_t n = mddi_random(&random);
        const uint32_t values[] = {
            n >> 32, n >> 56, n >> 48, BUS(LIST_AT), BUS(REVERSE_AT),
        };

        put_reg(n % 44 * 4, values[(n >> 8) % MDDI_COUNT(values)]);
        if ((n >> 16 & 0xf) != 4) {
            put_reg(Q_CMD, (n >> 16 & 0xf) << 8 | (n >> 20 & 1));
        }
        pass_ns(n >> 24 & 0x3fff);
    }
    msm_command(0x0400);
    mddi_board_set_supply(rig.board, false);
    mddi_board_set_supply(rig.board, true);
    pass_ns(1000000);
    msm_set_up(&msm_mainline);
    msm_picture_items();
    msm_run_list();
    CHECK(msm_picture_shows());
}

TEST(msm_takes_interrupt_and_store_faults)
{
    msm_bring_up("");
    put_reg(Q_INTEN, 0);
    put_reg(Q_INT, UINT32_MAX);
    fixture("fault spurious-irq 1");
    CHECK(rig.irq && !(get_reg(Q_INT) & I_DATA) && !rig.irq);
    fixture("fault false-irq %u", I_DATA | I_ASLEEP);
    EQUAL(get_reg(Q_INT) & (I_DATA | I_ASLEEP), I_DATA);

    get_reg(Q_REV_PKT_CNT);
    fixture("fault store-error 1");
    msm_command(0x0602);
    CHECK(get_reg(Q_INT) & I_DMA);
    EQUAL(get_reg(Q_REV_PKT_CNT), 0);
    msm_command(0x0602);
    EQUAL(get_reg(Q_REV_PKT_CNT), 1);
    BLAMED("");
}

TEST(msm_abandons_a_list_that_it_cannot_read)
{
    for (int data = 0; data < 2; data++) {
        const char *fault = data ? "dma-error" : "bus-error";

        msm_bring_up("");
        msm_picture_items();
        fixture("fault %s 5", fault);
        put_reg(Q_PRI_PTR, BUS(LIST_AT));
        msm_await(I_DMA);
        CHECK(!(get_reg(Q_INT) & I_DONE));
        EQUAL(value("video-packets"), data);

        fixture(data ? "fault dma-error 0" : "clear-faults");
        msm_run_list();
        CHECK(msm_picture_shows());
        TEXT(fixture("get struck-%s", fault), "1\n");
        BLAMED("");
    }
}
