/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: the steps that the MSM core's drivers have in common
 */

#include <stdio.h>
#include "msm-rig.h"

#define ROWS 8 /* in a video packet */

const MsmSetup msm_mainline = { 0x0c, 2, 0x180, 0x60 };
const MsmSetup msm_lk = { 0x1a, 4, 0x100, 0x100 };

void msm_power_up(const char *settings)
{
    char all[300];

    snprintf(all, sizeof(all), "controller=msm width=%u height=%u "
             "bridge-dark=off bridge-needs-rtd=on bridge-low-cycles=80 %s",
             MSM_WIDTH, MSM_HEIGHT, settings);
    start(all);
    mddi_board_set_clock(rig.board, true);
    put_reg(Q_INTEN, 0);
    mddi_board_set_supply(rig.board, true);
    pass_ns(1000000);
}

void msm_await(uint32_t irq)
{
    for (unsigned us = 0; !(get_reg(Q_INT) & irq); us += 5) {
        CHECK(us < 100000);
        pass_ns(5000);
    }
}

void msm_command(uint32_t code)
{
    put_reg(Q_CMD, code);
    msm_await(I_IDLE);
}

void msm_set_up(const MsmSetup *setup)
{
    put_reg(Q_VERSION, 1);
    put_reg(Q_BPS, 0x3c00);
    put_reg(Q_SPM, 3);
    put_reg(Q_TA1_LEN, 5);
    put_reg(Q_TA2_LEN, setup->ta2);
    put_reg(Q_DRIVE_HI, 0x96);
    put_reg(Q_DRIVE_LO, 0x50);
    put_reg(Q_DISP_WAKE, 0x3c);
    put_reg(Q_REV_RATE_DIV, setup->divisor);
    put_reg(Q_REV_SIZE, setup->ring_bytes);
    put_reg(Q_REV_ENCAP_SZ, setup->window_bytes);
    msm_command(0x0a00);
    if (!get_reg(Q_PAD_CTL)) {
        put_reg(Q_PAD_CTL, 0x8000);
        pass_ns(5000);
    }
    put_reg(Q_PAD_CTL, 0xa850f);
    put_reg(Q_DRIVER_START_CNT, 0x60006);
}

unsigned msm_measure(void)
{
    unsigned tries = 0;

    do {
        CHECK(++tries <= 4);
        msm_command(0x0700);
        pass_ns(1000000);
    } while (get_reg(Q_STAT) & S_RTD_FAILED);
    return tries;
}

void msm_bring_up(const char *settings)
{
    msm_power_up(settings);
    msm_set_up(&msm_mainline);
    put_reg(Q_REV_PTR, BUS(REVERSE_AT));
    msm_command(0x0900);
    msm_measure();
    put_reg(Q_INT, UINT32_MAX);
}

/* Returns the place of the packet's header, whose CRC is stale. */
static uint8_t *item(unsigned index, unsigned flags, unsigned type,
                     unsigned head, uint32_t data_at, unsigned bytes)
{
    uint32_t at = LIST_AT + index * ITEM_BYTES;
    uint8_t *p = memset(rig.ram + at, 0, ITEM_BYTES);

    mddi_put16(p, flags);
    mddi_put16(p + 2, head);
    mddi_put16(p + 4, bytes);
    mddi_put32(p + 6, bytes ? BUS(data_at) : 0);
    mddi_put32(p + 10, flags & 1 ? 0 : BUS(at + ITEM_BYTES));
    mddi_put16(p + 16, head + bytes);
    mddi_put16(p + 18, type);
    mddi_put16(p + 16 + head - 2, 0x5a5a);
    return p + 16;
}

uint8_t *msm_write_item(uint32_t address, uint32_t value)
{
    uint8_t *packet = item(0, 0x01, 146, 14, WORD_AT, 4);

    mddi_put16(packet + 6, 1);
    mddi_put32(packet + 8, address);
    mddi_put32(rig.ram + WORD_AT, value);
    return rig.ram + LIST_AT;
}

void msm_read_item(uint32_t address)
{
    uint8_t *packet = item(0, 0x11, 146, 14, 0, 0);

    mddi_put16(packet + 6, 0x8001);
    mddi_put32(packet + 8, address);
}

void msm_picture_items(void)
{
    const unsigned pixels = ROWS * MSM_WIDTH;

    fill_image(MSM_WIDTH * MSM_HEIGHT);
    for (unsigned y = 0; y < MSM_HEIGHT; y += ROWS) {
        const uint16_t fields[] = {
            0x5565, 0xc3, 0, y, MSM_WIDTH - 1, y + ROWS - 1, 0, y, pixels,
        };
        uint8_t *packet = item(y / ROWS, y + ROWS == MSM_HEIGHT, 16, 26,
                               IMAGE_AT + 2 * y * MSM_WIDTH, 2 * pixels);

        for (size_t i = 0; i < MDDI_COUNT(fields); i++) {
            mddi_put16(packet + 6 + 2 * i, fields[i]);
        }
    }
}

void msm_run_list(void)
{
    put_reg(Q_PRI_PTR, BUS(LIST_AT));
    CHECK(!(get_reg(Q_STAT) & S_DONE));
    msm_await(I_DONE);
    CHECK(get_reg(Q_STAT) & S_DONE);
}

bool msm_picture_shows(void)
{
    const char *frame = fixture("frame 0 0 %u %u", MSM_WIDTH, MSM_HEIGHT);

    for (unsigned i = 0; i < MSM_WIDTH * MSM_HEIGHT; i++) {
        const uint8_t *bgr = (const uint8_t *)frame + 4 * i;
        unsigned shown = bgr[2] >> 3 << 11 | bgr[1] >> 2 << 5 | bgr[0] >> 3;

        if (shown != mddi_get16(rig.ram + IMAGE_AT + 2 * i)) {
            return false;
        }
    }
    return true;
}
