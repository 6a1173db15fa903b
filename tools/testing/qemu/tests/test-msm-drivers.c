/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: what the drivers that shipped do to the MSM core
 */

#include <stdio.h>
#include "msm-rig.h"

#define GPIO_FUNCTION 0x170000

static void expect_capabilities(const uint8_t *packet)
{
    EQUAL(mddi_get16(packet), 74);
    EQUAL(mddi_get16(packet + 2), 66);
    EQUAL(mddi_get16(packet + 16), MSM_WIDTH);
    EQUAL(mddi_get16(packet + 18), MSM_HEIGHT);
    EQUAL(mddi_get16(packet + 62), 0xd263);
}

static void expect_answer(const uint8_t *packet, uint32_t word)
{
    EQUAL(mddi_get16(packet + 2), 146);
    EQUAL(mddi_get16(packet + 6), 0xc001);
    EQUAL(mddi_get32(packet + 8), GPIO_FUNCTION);
    EQUAL(mddi_get32(packet + 14), word);
}

static void expect_clean_picture(void)
{
    msm_picture_items();
    msm_run_list();
    CHECK(msm_picture_shows());
    pass_ns(3000000);
    EQUAL(value("state"), HIBERNATING);
    EQUAL(value("crc-errors"), 0);
    BLAMED("");
}

/* It takes one packet, and gives the ring again on passing half way. */
static void mainline_receive(unsigned *at, uint8_t *packet)
{
    const unsigned ring = msm_mainline.ring_bytes, was = *at;
    size_t size = 2;

    do {
        msm_await(I_DATA);
        CHECK(rig.irq);
        put_reg(Q_INT, I_DATA);
        EQUAL(get_reg(Q_REV_CRC_ERR), 0);
    } while (!get_reg(Q_REV_PKT_CNT));

    for (size_t i = 0; i < size; i++, *at = (*at + 1) % ring) {
        packet[i] = rig.ram[REVERSE_AT + *at];
        size = i == 1 ? mddi_get16(packet) + 2 : size;
        CHECK(size <= msm_mainline.window_bytes);
    }
    if (was < ring / 2 && *at >= ring / 2) {
        put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    }
}

TEST(msm_runs_the_mainline_driver)
{
    uint8_t packet[0x60];
    unsigned at = 0;

    msm_power_up("");
    put_reg(Q_CMD, 0x0100);
    msm_await(I_ASLEEP);
    msm_command(0x0300);
    msm_command(0x0400);
    msm_set_up(&msm_mainline);
    msm_command(0x0100);
    msm_command(0x0300);
    msm_command(0x0501);
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    msm_command(0x0c00);
    CHECK(get_reg(Q_CORE_VER) >= 0x20);
    put_reg(Q_INT, UINT32_MAX);
    put_reg(Q_INTEN, I_DATA | I_OVERFLOW | I_REV_OVERWRITE | I_ACTIVE |
                     I_ASLEEP | I_DONE | I_RTD_FAILED);
    msm_command(0x0900);
    /* It masks each of the others once that has fired. */
    put_reg(Q_INTEN, I_DATA | I_OVERFLOW | I_REV_OVERWRITE);
    EQUAL(msm_measure(), 2);
    CHECK(!rig.irq);
    msm_command(0x0601);
    mainline_receive(&at, packet);
    expect_capabilities(packet);
    msm_command(0x0100);
    msm_command(0x0301);
    EQUAL(value("state"), HIBERNATING);

    /* Enough answers to go round the ring twice. */
    for (uint32_t word = 1; word <= 40; word++) {
        msm_write_item(GPIO_FUNCTION, word);
        msm_run_list();
        msm_read_item(GPIO_FUNCTION);
        msm_run_list();
        put_reg(Q_CMD, 0x0a01);
        mainline_receive(&at, packet);
        put_reg(Q_CMD, 0x0a00);
        expect_answer(packet, word);
    }
    EQUAL(value("msm-split-packets"), 2);
    expect_clean_picture();

    mddi_board_set_supply(rig.board, false);
    msm_command(0x0400);
    mddi_board_set_clock(rig.board, false);
    BLAMED("");
}

static const uint8_t *lk_receive(uint32_t command)
{
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    msm_command(0x0c00);
    msm_command(command);
    EQUAL(get_reg(Q_REV_PKT_CNT), 1);
    return rig.ram + REVERSE_AT;
}

TEST(msm_runs_the_lk_boot_loader)
{
    msm_power_up("");
    msm_command(0x0400);
    msm_set_up(&msm_lk);
    put_reg(Q_TEST, 2);
    msm_command(0x0300);
    msm_command(0x0900);
    msm_measure();
    expect_capabilities(lk_receive(0x0601));
    msm_command(0x0301);

    msm_write_item(GPIO_FUNCTION, 0x12345678);
    msm_run_list();
    msm_read_item(GPIO_FUNCTION);
    msm_run_list();
    expect_answer(lk_receive(0x0600), 0x12345678);
    expect_clean_picture();
}

TEST(msm_takes_code_auroras_calibration)
{
    msm_bring_up("");
    mddi_board_select_clock(rig.board, 0, true);
    put_reg(Q_CMD, 0x0700);
    put_reg(Q_CMD, 0x0d00);
    msm_command(0x0700);
    msm_command(0x0301);
    mddi_board_select_clock(rig.board, 0, false);
    EQUAL(value("forward-83"), 1);
    expect_clean_picture();
}

TEST(msm_cores_28_and_30_need_code_auroras_workaround)
{
    for (unsigned core = 0x28; core <= 0x30; core += 8) {
        msm_bring_up("");
        fixture("set core-version=%u", core);
        msm_command(0x0601);
        EQUAL(get_reg(Q_REV_PKT_CNT), 0);

        msm_command(0x0400);
        msm_set_up(&msm_mainline);
        put_reg(Q_FIFO_ALLOC, 2);
        msm_command(0x0900);
        msm_measure();
        memset(rig.ram + REVERSE_AT, 0, 4);
        msm_command(0x0601);
        EQUAL(get_reg(Q_INT) & (I_DATA | I_STORED), I_DATA);
        EQUAL(get_reg(Q_REV_PKT_CNT), 1);
        EQUAL(rig.ram[REVERSE_AT], 0);
        put_reg(Q_REV_PTR, BUS(REVERSE_AT));
        msm_await(I_STORED);
        expect_capabilities(rig.ram + REVERSE_AT);
        put_reg(Q_FIFO_ALLOC, 0);
        expect_capabilities(lk_receive(0x0601));
        BLAMED("");
    }
}
