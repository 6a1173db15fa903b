/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model tests: a small driver for the embedded clock
 */

#ifndef MDDI_SERDES_RIG_H
#define MDDI_SERDES_RIG_H

#include <stdio.h>
#include "rig.h"

enum { LINE = 0x1040 };
enum { DATA, HOLD, TRAIN };
enum { LOCKED = 1, REQUEST = 2, SENDING = 4 };
enum { ON = 0x101, WATCH_PLL = 2 };

static inline void power_serdes(const char *settings)
{
    char all[200];

    snprintf(all, sizeof(all), "phy=serdes max-rate-mbps=2000 %s", settings);
    start(all);
    mddi_board_set_clock(rig.board, true);
    set_up_controller();
    set_pll(1000, 1, ON);
    mddi_board_set_supply(rig.board, true);
    pass_ns(1000000);
}

/* Awake at 800 Mbit/s of packets, with the header sent. */
static inline void bring_up_serdes(const char *settings)
{
    power_serdes(settings);
    wake();
    pass_ns(1000);
    put_reg(IRQ_STATUS, IRQ_AWAKE);
}

#endif
