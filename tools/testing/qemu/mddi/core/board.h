/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the whole of it, as a machine sees it
 *
 * The caller owns the clock. It runs the board up to the present before any
 * other call, and again when mddi_board_next_event() has come.
 */

#ifndef MDDI_BOARD_H
#define MDDI_BOARD_H

#include "controller.h"
#include "host.h"
#include "irq-line.h"

typedef enum MddiBlock {
    MDDI_BLOCK_CONTROLLER,
    MDDI_BLOCK_PHY,
    MDDI_BLOCK_RESET,
    MDDI_BLOCKS
} MddiBlock;

struct MddiBoard {
    MddiEnv env;
    MddiLink link;
    MddiPhy phy;
    const MddiHostType *host;
    MddiController controller; /* the reference host's state */
    void *host_state; /* that of any other */
    MddiIrqLine irq;
    /* The lines that choose the link clock of a host without a PHY. */
    uint8_t clock_select;
    bool supply_on;
    int64_t run_budget; /* what @env.budget starts from */
    /* The last run stopped short of its goal. */
    bool behind;
};

/* Returns NULL without memory. */
MddiBoard *mddi_board_new(const MddiSettings *settings, const MddiOps *ops,
                          void *opaque);
void mddi_board_free(MddiBoard *board);

/* A reset of the machine. The settings, counters and violations stay. */
void mddi_board_reset(MddiBoard *board);

/*
 * One call does a bounded amount of work. If a guest asks for more than that,
 * link time falls behind @now_ps, and catches up in later calls.
 */
void mddi_board_run(MddiBoard *board, uint64_t now_ps);
uint64_t mddi_board_next_event(const MddiBoard *board);

/* Its events are the rows of the video input, too many for a timer each. */
bool mddi_board_streaming(const MddiBoard *board);

/* Completes the waveform up to the last packet that has ended. */
void mddi_board_flush(MddiBoard *board);

/* Lets every part follow a change that was made to another. */
void mddi_board_update(MddiBoard *board);

uint32_t mddi_board_read(MddiBoard *board, MddiBlock block, uint32_t offset,
                         unsigned size);
void mddi_board_write(MddiBoard *board, MddiBlock block, uint32_t offset,
                      unsigned size, uint32_t value);
void mddi_board_set_supply(MddiBoard *board, bool on);
void mddi_board_set_clock(MddiBoard *board, bool on);
void mddi_board_select_clock(MddiBoard *board, unsigned line, bool high);
void mddi_board_set_backlight(MddiBoard *board, bool on);

/* The registers of the PL111 that drives the video input have changed. */
void mddi_board_set_clcd(MddiBoard *board, const MddiClcdRegs *regs);

/* Changes nothing if it fails. */
bool mddi_board_configure(MddiBoard *board, const MddiSettings *settings,
                          MddiText *error);

#endif
