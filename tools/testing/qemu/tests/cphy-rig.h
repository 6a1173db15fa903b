/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a small driver for C-PHY
 */

#ifndef MDDI_CPHY_RIG_H
#define MDDI_CPHY_RIG_H

#include <stdio.h>
#include "rig.h"

enum {
    PREPARE = 0x1040, PREAMBLE = 0x1044, POST = 0x1048, EXIT = 0x104c,
    RECOVERY = 0x1060, TRAIN = 0x1064, WINDOW = 0x1068, REF_COUNT = 0x106c,
    CLOCK_COUNT = 0x1070,
};
enum { SLOW = 0x101, FAST = 0x103 };
enum { BUSY = 2, PASSED = 4, OSCILLATOR = 0x10000 };
enum { TO_CLIENT = 1, FROM_CLIENT };

static inline void train(unsigned command)
{
    put_reg(TRAIN, command);
    CHECK(get_reg(PHY_STATUS) & BUSY);
    pass_ns(100000);
    CHECK(!(get_reg(PHY_STATUS) & BUSY));
}

static inline void tune(unsigned delay, unsigned divisor)
{
    put_reg(RECOVERY, (divisor - 1) << 8 | delay);
}

static inline bool training_passes(void)
{
    train(FROM_CLIENT);
    return get_reg(PHY_STATUS) & PASSED;
}

static inline void set_symbol_rate(unsigned msps)
{
    unsigned postdiv = mddi_div_up(700, msps);

    set_pll(msps * postdiv, postdiv, FAST);
    put_reg(PREPARE, msps * 60 / 1000);
    put_reg(PREAMBLE, 28);
    put_reg(POST, 7);
    put_reg(EXIT, mddi_div_up(msps, 10));
    put_reg(WINDOW, 20);
}

static inline void power_up_cphy(const char *settings)
{
    char all[200];

    snprintf(all, sizeof(all), "phy=cphy max-rate-mbps=4000 %s", settings);
    start(all);
    mddi_board_set_clock(rig.board, true);
    set_up_controller();
    set_up_low_power();
    set_pll(700, 2, SLOW);
    mddi_board_set_supply(rig.board, true);
    pass_ns(1000000);
}

/* The host's receiver suits 350 million symbols a second. */
static inline void bring_up_cphy(const char *settings, unsigned msps)
{
    power_up_cphy(settings);
    wake();
    CHECK(poll_client(0, 32));
    set_symbol_rate(msps);
    train(TO_CLIENT);
    tune(20, 1);
}

#endif
