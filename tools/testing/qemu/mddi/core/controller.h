/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller
 */

#ifndef MDDI_CONTROLLER_H
#define MDDI_CONTROLLER_H

#include "link.h"
#include "phy.h"
#include "regs.h"

#define MDDI_RINGS 2
#define MDDI_MAX_PIXELS 65535 /* in one packet */

/* As STATUS shows it. */
typedef enum MddiState {
    MDDI_HIBERNATING,
    MDDI_WAKING,
    MDDI_ACTIVE,
    MDDI_SHUTTING_DOWN,
} MddiState;

/* What is on the wire. */
typedef enum MddiActivity {
    MDDI_DO_NOTHING,
    MDDI_DO_WAKE,
    MDDI_DO_HEADER,
    MDDI_DO_DESCRIPTOR,
    /* These have no end, and are accounted when somebody looks. */
    MDDI_DO_FILLERS,
    MDDI_DO_LAST_FILLER,
    MDDI_DO_SHUTDOWN,
    MDDI_DO_SLEEP,
} MddiActivity;

typedef struct MddiRing {
    uint64_t base;
    uint32_t size, head, tail;
    /* The descriptor at @tail, once it has been read. */
    bool loaded;
    uint32_t word[MDDI_DESC_WORDS];
    uint64_t pixels_sent;
    MddiResult result;
} MddiRing;

/* All that a reset clears. */
typedef struct MddiControllerRegs {
    uint32_t ctrl, irq_status, irq_enable;
    uint32_t wake_settle, wake_high, wake_low, sleep, version;
    MddiRing rings[MDDI_RINGS];
    uint64_t rev_base;
    uint32_t rev_size, rev_written, rev_read;

    bool request; /* STATUS.REQUEST */
    bool aborting;
    bool bus_error;
    bool header_due;
    bool after_header;
    uint32_t media_frames;
} MddiControllerRegs;

typedef struct MddiController {
    MddiEnv *env;
    MddiLink *link;
    MddiPhyPort *phy;
    bool clock_on, in_reset;
    bool irq_level;
    MddiControllerRegs r;

    MddiState state;
    uint64_t awake_since_ps, active_ps;
    MddiActivity activity;
    uint64_t start_ps, end_ps;
    uint64_t abort_ps;
    MddiRing *ring; /* of MDDI_DO_DESCRIPTOR */

    size_t size;
    uint8_t packet[MDDI_MAX_SIZE];
    /* Source pixels, or the bytes of a reverse window. */
    uint8_t buffer[4 * MDDI_MAX_PIXELS];
} MddiController;

static inline bool mddi_ring_empty(const MddiRing *ring)
{
    return ring->head == ring->tail;
}

/* controller.c: the link's states */
void mddi_controller_init(MddiController *c, MddiEnv *env, MddiLink *link,
                          MddiPhyPort *phy);
void mddi_controller_set_clock(MddiController *c, bool on);
void mddi_controller_set_reset(MddiController *c, bool asserted);
void mddi_controller_command(MddiController *c, uint32_t command);
void mddi_controller_raise(MddiController *c, uint32_t irq);
void mddi_controller_build_header(MddiController *c);
uint64_t mddi_controller_next_event(const MddiController *c);

/* Sends the fillers that end by @until_ps, and returns the time reached. */
uint64_t mddi_controller_fill(MddiController *c, uint64_t until_ps);

/* Does what is due, and follows any change in its inputs. */
void mddi_controller_update(MddiController *c);

/* The time at which the counters are exact, and the time awake until then. */
uint64_t mddi_controller_accounted_ps(const MddiController *c);
uint64_t mddi_controller_active_ps(const MddiController *c);

/* controller-regs.c. These return false if no register allows the access. */
bool mddi_controller_read(MddiController *c, uint32_t offset, uint32_t *value);
bool mddi_controller_write(MddiController *c, uint32_t offset, uint32_t value);

/* controller-rings.c: descriptors */
bool mddi_rings_have_work(const MddiController *c);

/* Builds the next packet that the rings ask for, if there is one. */
bool mddi_rings_begin_packet(MddiController *c);
void mddi_rings_end_packet(MddiController *c);
void mddi_rings_abort(MddiController *c);

#endif
