/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's receiver, which finds packets in a stream of bytes
 */

#ifndef MDDI_RECEIVER_H
#define MDDI_RECEIVER_H

#include "packet.h"

typedef enum MddiReceived {
    MDDI_RX_NOTHING,
    /* The parameters are good, and the rest of the packet is yet to come. */
    MDDI_RX_PARAMETERS,
    MDDI_RX_PACKET,
    /* A whole packet with good parameters and a bad data CRC. */
    MDDI_RX_BAD_DATA,
    /* A packet that has the host's error code for its first CRC. */
    MDDI_RX_CODED,
    MDDI_RX_ERROR,
    MDDI_RX_SYNC_LOST,
} MddiReceived;

typedef enum MddiRxStep {
    MDDI_STEP_PREFIX,
    MDDI_STEP_PARAMETERS,
    MDDI_STEP_BODY,
    MDDI_STEP_SKIP,
    /* The rest of a packet that has no closing CRC. */
    MDDI_STEP_OPEN,
    /* The header that is due at the end of a sub-frame. */
    MDDI_STEP_HEADER,
} MddiRxStep;

#define MDDI_CANDIDATES 8

typedef struct MddiReceiver {
    const MddiProtocol *protocol;
    unsigned machine; /* 1 or 2 */
    bool sync;
    unsigned errors_in_a_row;
    unsigned codes_in_a_row; /* up to 2 */
    MddiRxStep step;
    size_t have, goal;
    size_t tail; /* where that of MDDI_STEP_OPEN begins */
    /* The present sub-frame and its bytes to come; 0 long unless periodic. */
    uint32_t length, left;

    /* Without sync: the bytes so far, and counts at which things are due. */
    uint64_t at;
    uint64_t deadline; /* for a header; 0 for none */
    uint64_t candidates[MDDI_CANDIDATES]; /* the ends of second headers */
    unsigned next_candidate;

    /* The last bytes, while it looks for a header. */
    uint8_t history[32];
    unsigned history_at;
    uint8_t packet[MDDI_MAX_SIZE];
    MDDI_GUARD(packet);
} MddiReceiver;

/* After a wake-up. If no header comes soon, that is a loss of sync. */
void mddi_receiver_start(MddiReceiver *rx);

/* The lines rest, which ends any packet. */
MddiReceived mddi_receiver_rest(MddiReceiver *rx);

/* The line code has shown where the next packet begins. */
void mddi_receiver_frame(MddiReceiver *rx);

/* Whether it would take a header wherever one starts. */
static inline bool mddi_receiver_hunts(const MddiReceiver *rx)
{
    return !rx->sync || (!rx->length && rx->errors_in_a_row);
}

/*
 * Whether Data0 is no part of the clock now: the client may be driving it, or
 * it follows the strobe. A zero byte comes before the host lets go.
 */
static inline bool mddi_receiver_in_tail(const MddiReceiver *rx)
{
    return rx->step == MDDI_STEP_OPEN && rx->have >= rx->tail;
}

static inline bool mddi_receiver_believes(const MddiReceiver *rx)
{
    return rx->codes_in_a_row == 2;
}

/*
 * Takes bytes up to the next thing worth telling, and returns how many.
 * The packet that @what is about is in rx->packet.
 */
size_t mddi_receiver_feed(MddiReceiver *rx, const uint8_t *data, size_t size,
                          MddiReceived *what);

/*
 * Takes as many of @count fillers at once as would hold no surprise, and
 * returns their number. @code is the error code in them, or 0.
 */
uint64_t mddi_receiver_skip_fillers(MddiReceiver *rx, size_t size,
                                    uint16_t code, uint64_t count);

#endif
