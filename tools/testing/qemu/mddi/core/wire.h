/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the wire fidelity
 *
 * These stand in for the link's computed margins. They make each transition,
 * delay it, and let each end read what reaches it.
 */

#ifndef MDDI_WIRE_H
#define MDDI_WIRE_H

#include "line.h"
#include "packet.h"

/* An enable comes this early, so that its driver holds the line in time. */
#define MDDI_DRIVER_ON_PS (2 * MDDI_NS)

/* Type I has the most edges, and its two lines may each take all. */
#define MDDI_WIRE_EDGES \
    (2 * 8 * MDDI_MAX_SIZE + (MDDI_MAX_PAIRS + 1) * MDDI_LINE_SPARE)

/* What simulating one clock costs the budget. */
#define MDDI_CLOCK_COST 16

typedef struct MddiLink MddiLink;
typedef struct MddiWindow MddiWindow;

typedef struct MddiWire {
    /* When each of the client's drivers will be off, at the host's end. */
    uint64_t client_off_ps[MDDI_MAX_PAIRS];
    int64_t edges[MDDI_WIRE_EDGES];
    MDDI_GUARD(edges);
} MddiWire;

typedef enum MddiTail {
    /* The host lets go of the lines, and takes them back for the last byte. */
    MDDI_TAIL_RELEASED,
    MDDI_TAIL_CALIBRATION,
} MddiTail;

/* Forward bytes, of which those from @head on are a tail without a CRC. */
typedef struct MddiBurst {
    uint64_t start_ps;
    const uint8_t *bytes;
    size_t size, head;
    MddiTail tail;
} MddiBurst;

/* wire.c. Returns false if a clock was lost, misread or read by luck. */
bool mddi_wire_send(MddiLink *link, const MddiBurst *burst);

/* Returns the cycles that reached the client after a shutdown packet. */
uint32_t mddi_wire_sleep(MddiLink *link);

/* wire-reverse.c */
void mddi_wire_sample(MddiLink *link, const MddiWindow *window);
bool mddi_wire_time_answer(MddiLink *link, const MddiWindow *window,
                           uint16_t half_clocks[MDDI_MAX_PAIRS]);

/* wire-wake.c. Returns whether the client recognises the wake-up. */
bool mddi_wire_wake(MddiLink *link);

#endif
