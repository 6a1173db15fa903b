/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a small driver for the D-PHY
 */

#ifndef MDDI_DPHY_RIG_H
#define MDDI_DPHY_RIG_H

#include <stdio.h>
#include "rig.h"

enum {
    HS_PREPARE = 0x1040, HS_ZERO = 0x1044, HS_TRAIL = 0x1048, HS_EXIT = 0x104c,
    CLK_PREPARE = 0x1050, CLK_ZERO = 0x1054, CLK_PRE = 0x1058,
    CLK_POST = 0x105c, CLK_TRAIL = 0x1060, SMALL = 0x1070, CLOCKING = 0x1074,
};
enum { POWER = 1, FAST = 2, NOP = 0x9f, RESET_TRIGGER = 0x62 };

static inline uint32_t lanes_on(unsigned lanes)
{
    return ((1 << lanes) - 1) << 8 | POWER;
}

/* Powered and not yet woken, with the least timings for 500 Mbit/s. */
static inline void dphy_power_up(unsigned lanes, const char *settings)
{
    static const uint32_t ui[] = { 24, 59, 34, 50, 19, 131, 8, 82, 30 };
    char all[256];

    snprintf(all, sizeof(all), "phy=dphy max-rate-mbps=1500 width=64 height=64 "
             "dphy-lanes=%u %s", lanes, settings);
    start(all);
    mddi_board_set_clock(rig.board, true);
    set_up_controller();
    set_up_low_power();
    for (unsigned i = 0; i < MDDI_COUNT(ui); i++) {
        put_reg(HS_PREPARE + 4 * i, ui[i]);
    }
    put_reg(CLOCKING, 12 << 16 | NOP);
    set_pll(1000, 2, lanes_on(lanes) | FAST);
    mddi_board_set_supply(rig.board, true);
    pass_ns(1000000);
}

/* Long enough for the most commands that any test sends. */
static inline void let_rest(void)
{
    pass_ns(1000000);
    CHECK(value("dphy-resting"));
}

static inline void dphy_bring_up(unsigned lanes, const char *settings)
{
    dphy_power_up(lanes, settings);
    wake();
    let_rest();
    BLAMED("");
}

#endif
