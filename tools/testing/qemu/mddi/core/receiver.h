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
    MDDI_RX_ERROR,
    MDDI_RX_SYNC_LOST,
} MddiReceived;

typedef enum MddiRxStep {
    MDDI_STEP_PREFIX,
    MDDI_STEP_PARAMETERS,
    MDDI_STEP_BODY,
    MDDI_STEP_SKIP,
} MddiRxStep;

typedef struct MddiReceiver {
    bool sync;
    unsigned errors_in_a_row;
    MddiRxStep step;
    size_t have, goal;
    /* The last bytes, while it looks for a header. */
    uint8_t history[32];
    unsigned history_at;
    uint8_t packet[MDDI_MAX_SIZE];
} MddiReceiver;

/* Forgets the packet boundaries, and hunts for a header. */
void mddi_receiver_reset(MddiReceiver *rx);

/*
 * Takes bytes up to the next thing worth telling, and returns how many.
 * The packet that @what is about is in rx->packet.
 */
size_t mddi_receiver_feed(MddiReceiver *rx, const uint8_t *data, size_t size,
                          MddiReceived *what);

/* Takes any number of good fillers at once, if they would change nothing. */
bool mddi_receiver_skip_fillers(MddiReceiver *rx);

#endif
