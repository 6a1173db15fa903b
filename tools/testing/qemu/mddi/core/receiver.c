/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's receiver, which finds packets in a stream of bytes
 *
 * Sync follows EP 1 629 654, VIII.E: every CRC counts, and three bad ones in a
 * row end it. From the first bad one on, a good header anywhere restores it.
 */

#include "crc.h"
#include "receiver.h"

#define ERRORS_TO_LOSE_SYNC 3

static void expect(MddiReceiver *rx, MddiRxStep step, size_t goal)
{
    rx->step = step;
    rx->goal = goal;
}

static void next_packet(MddiReceiver *rx)
{
    rx->have = 0;
    expect(rx, MDDI_STEP_PREFIX, MDDI_PREFIX_SIZE);
}

static void forget_history(MddiReceiver *rx)
{
    memset(rx->history, 0, sizeof(rx->history));
}

void mddi_receiver_reset(MddiReceiver *rx)
{
    rx->sync = false;
    rx->errors_in_a_row = 0;
    forget_history(rx);
    next_packet(rx);
}

/* Byte @index of what would be a header if the newest byte ended one. */
static uint8_t candidate(const MddiReceiver *rx, unsigned index)
{
    return rx->history[(rx->history_at - MDDI_HEADER_SIZE + index) %
                       sizeof(rx->history)];
}

/* Returns the bytes up to the end of a good header, or 0 if there is none. */
static size_t hunt(MddiReceiver *rx, const uint8_t *data, size_t size)
{
    uint8_t bytes[MDDI_HEADER_SIZE];
    MddiHeader header;

    for (size_t n = 0; n < size; n++) {
        rx->history[rx->history_at++ % sizeof(rx->history)] = data[n];
        if (candidate(rx, 2) != MDDI_HEADER ||
            candidate(rx, 0) != MDDI_HEADER_SIZE - 2) {
            continue;
        }
        for (unsigned i = 0; i < sizeof(bytes); i++) {
            bytes[i] = candidate(rx, i);
        }
        if (mddi_parse_header(bytes, &header) &&
            mddi_crc_good(bytes, sizeof(bytes))) {
            memcpy(rx->packet, bytes, sizeof(bytes));
            return n + 1;
        }
    }
    return 0;
}

static MddiReceived fail(MddiReceiver *rx)
{
    if (!rx->errors_in_a_row) {
        forget_history(rx);
    }
    if (++rx->errors_in_a_row < ERRORS_TO_LOSE_SYNC) {
        return MDDI_RX_ERROR;
    }
    rx->sync = false;
    return MDDI_RX_SYNC_LOST;
}

static MddiReceived after_prefix(MddiReceiver *rx, const MddiLayout *layout,
                                 size_t size)
{
    if (size < MDDI_MIN_SIZE) {
        /* There is no next packet to step to. */
        mddi_receiver_reset(rx);
        return MDDI_RX_SYNC_LOST;
    }
    if (layout->min_length &&
        (size - 2 < layout->min_length || size - 2 > layout->max_length)) {
        expect(rx, MDDI_STEP_SKIP, size);
        return fail(rx);
    }
    if (layout->parameters) {
        expect(rx, MDDI_STEP_PARAMETERS, layout->parameters);
    } else {
        expect(rx, MDDI_STEP_BODY, size);
    }
    return MDDI_RX_NOTHING;
}

static MddiReceived after_parameters(MddiReceiver *rx, const MddiLayout *layout,
                                     size_t size)
{
    if (!mddi_crc_good(rx->packet, layout->parameters)) {
        expect(rx, MDDI_STEP_SKIP, size);
        return fail(rx);
    }
    rx->errors_in_a_row = 0;
    expect(rx, layout->open_ended ? MDDI_STEP_SKIP : MDDI_STEP_BODY, size);
    return MDDI_RX_PARAMETERS;
}

static MddiReceived after_body(MddiReceiver *rx, const MddiLayout *layout,
                               size_t size)
{
    next_packet(rx);
    if (!mddi_crc_good(rx->packet + layout->parameters,
                       size - layout->parameters)) {
        return layout->parameters ? MDDI_RX_BAD_DATA : fail(rx);
    }
    rx->errors_in_a_row = 0;
    return MDDI_RX_PACKET;
}

static MddiReceived step(MddiReceiver *rx)
{
    const MddiLayout *layout = mddi_layout(mddi_packet_type(rx->packet));
    size_t size = mddi_packet_size(rx->packet);

    switch (rx->step) {
    case MDDI_STEP_PREFIX:
        return after_prefix(rx, layout, size);
    case MDDI_STEP_PARAMETERS:
        return after_parameters(rx, layout, size);
    case MDDI_STEP_BODY:
        return after_body(rx, layout, size);
    default:
        next_packet(rx);
        return MDDI_RX_NOTHING;
    }
}

size_t mddi_receiver_feed(MddiReceiver *rx, const uint8_t *data, size_t size,
                          MddiReceived *what)
{
    *what = MDDI_RX_NOTHING;
    if (rx->sync) {
        size = mddi_min(size, rx->goal - rx->have);
    }
    if (!rx->sync || rx->errors_in_a_row) {
        size_t used = hunt(rx, data, size);

        if (used) {
            mddi_receiver_reset(rx);
            rx->sync = true;
            *what = MDDI_RX_PACKET;
            return used;
        }
    }
    if (rx->sync) {
        memcpy(rx->packet + rx->have, data, size);
        rx->have += size;
        if (rx->have == rx->goal) {
            *what = step(rx);
        }
    }
    return size;
}

bool mddi_receiver_skip_fillers(MddiReceiver *rx)
{
    if (!rx->sync) {
        forget_history(rx);
        return true;
    }
    return !rx->have && !rx->errors_in_a_row;
}
