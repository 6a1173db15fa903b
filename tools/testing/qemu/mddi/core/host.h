/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: a host controller, as the board sees it
 */

#ifndef MDDI_CORE_HOST_H
#define MDDI_CORE_HOST_H

#include "phy.h"

typedef struct MddiBoard MddiBoard;

typedef struct MddiHostStatus {
    MddiState state;
    bool clock_on, in_reset;
    uint32_t rate_kbps;
    /* The time at which the counters are exact, and the time awake by then. */
    uint64_t accounted_ps, active_ps;
} MddiHostStatus;

/* Each function finds its own state in the board. */
typedef struct MddiHostType {
    /* The board has the blocks of the PHY and of the reset register. */
    bool has_phy;
    /* Of @board->host_state, which is zeros at first. */
    size_t state_size;

    void (*init)(MddiBoard *board);
    /* A reset of the machine, which also stops the clock. */
    void (*reset)(MddiBoard *board);
    void (*set_clock)(MddiBoard *board, bool on);
    /* These return false if no register allows the access. */
    bool (*read)(MddiBoard *board, uint32_t offset, uint32_t *value);
    bool (*write)(MddiBoard *board, uint32_t offset, uint32_t value);

    uint64_t (*next_event)(const MddiBoard *board);
    /* Sends the fillers that end by @until_ps, and returns the time reached. */
    uint64_t (*fill)(MddiBoard *board, uint64_t until_ps);
    /* Does what is due, and follows any change in its inputs. */
    void (*update)(MddiBoard *board);
    MddiHostStatus (*status)(const MddiBoard *board);

    /* Optional: the level of its interrupt, if it has one. */
    bool (*irq)(const MddiBoard *board);
    /* Optional: a run has ended; its own counters and states. */
    void (*settle)(MddiBoard *board);
    void (*visit)(const MddiBoard *board, MddiValueVisitor *visit,
                  void *opaque);
} MddiHostType;

extern const MddiHostType mddi_reference_host, mddi_msm_host;

#endif
