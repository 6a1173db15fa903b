/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's receiver, which finds packets in a stream of bytes
 *
 * It has both sync machines of EP 1 629 654. On a periodic link the first
 * (VIII.A-B) looks only at headers, and the second (VIII.E) at every CRC. On an
 * asynchronous link both do as the second, and from the first bad CRC on they
 * take a good header anywhere.
 */

#include "crc.h"
#include "receiver.h"

#define ERRORS_TO_LOSE_SYNC 3

typedef enum Check {
    BAD,
    GOOD,
    CODED,
} Check;

static Check check_crc(const uint8_t *data, size_t size)
{
    return mddi_crc_good(data, size) ? GOOD :
           mddi_crc_marked(data, size, MDDI_CODE_HOST_BAD_DATA) ? CODED : BAD;
}

static Check check_header(const MddiReceiver *rx, const uint8_t *packet)
{
    size_t size = rx->protocol->header_size;
    MddiHeader header;

    if (!rx->protocol->parse_header(packet, &header) ||
        (header.subframe_length && header.subframe_length < size)) {
        return BAD;
    }
    return check_crc(packet, size);
}

static uint8_t kind(const MddiReceiver *rx)
{
    return mddi_kind(rx->protocol, rx->packet);
}

static void expect(MddiReceiver *rx, MddiRxStep step, size_t goal)
{
    rx->step = step;
    rx->goal = goal;
}

static void next_packet(MddiReceiver *rx)
{
    rx->have = 0;
    expect(rx, MDDI_STEP_PREFIX, rx->protocol->prefix_size);
}

static void forget_history(MddiReceiver *rx)
{
    memset(rx->history, 0, sizeof(rx->history));
}

static MddiReceived lose_sync(MddiReceiver *rx)
{
    rx->sync = false;
    rx->errors_in_a_row = 0;
    rx->codes_in_a_row = 0;
    rx->length = 0;
    rx->deadline = 0;
    memset(rx->candidates, 0, sizeof(rx->candidates));
    next_packet(rx);
    return MDDI_RX_SYNC_LOST;
}

void mddi_receiver_start(MddiReceiver *rx)
{
    lose_sync(rx);
    forget_history(rx);
    rx->deadline = rx->at + ERRORS_TO_LOSE_SYNC * rx->protocol->header_size;
}

void mddi_receiver_frame(MddiReceiver *rx)
{
    lose_sync(rx);
    rx->sync = true;
}

static bool only_headers_count(const MddiReceiver *rx)
{
    return rx->machine == 1 && rx->length;
}

static MddiReceived strike(MddiReceiver *rx)
{
    if (!rx->errors_in_a_row) {
        forget_history(rx);
    }
    return ++rx->errors_in_a_row < ERRORS_TO_LOSE_SYNC ? MDDI_RX_ERROR
                                                       : lose_sync(rx);
}

static MddiReceived fail(MddiReceiver *rx)
{
    rx->codes_in_a_row = 0;
    return only_headers_count(rx) ? MDDI_RX_ERROR : strike(rx);
}

MddiReceived mddi_receiver_rest(MddiReceiver *rx)
{
    bool cut_short = rx->have && rx->step != MDDI_STEP_SKIP &&
                     rx->step != MDDI_STEP_OPEN;

    next_packet(rx);
    return cut_short ? fail(rx) : MDDI_RX_NOTHING;
}

/* The packet's first CRC was good, which gives @what, or a code. */
static MddiReceived pass(MddiReceiver *rx, Check check, MddiReceived what)
{
    if (!only_headers_count(rx)) {
        rx->errors_in_a_row = 0;
    }
    if (check == GOOD) {
        rx->codes_in_a_row = 0;
        return what;
    }
    rx->codes_in_a_row += !mddi_receiver_believes(rx);
    return MDDI_RX_CODED;
}

/* Several are kept, so that false headers cannot push the true one out. */
static bool header_was_foretold(const MddiReceiver *rx)
{
    for (unsigned i = 0; i < MDDI_CANDIDATES; i++) {
        if (rx->candidates[i] == rx->at) {
            return true;
        }
    }
    return false;
}

/* The sub-frame's length is framing, so it is taken from a coded one too. */
static MddiReceived take_header(MddiReceiver *rx, Check check)
{
    bool proven = rx->sync ? rx->length : header_was_foretold(rx);
    MddiHeader header;

    rx->protocol->parse_header(rx->packet, &header);
    next_packet(rx);
    rx->errors_in_a_row = 0;
    if (rx->machine == 1 && header.subframe_length && !proven) {
        uint64_t due = rx->at + header.subframe_length;

        rx->candidates[rx->next_candidate++ % MDDI_CANDIDATES] = due;
        rx->deadline = rx->sync || rx->deadline ? due : 0;
        rx->sync = false;
    } else {
        rx->sync = true;
        rx->deadline = 0;
        rx->length = header.subframe_length;
        rx->left = rx->length ? rx->length - rx->protocol->header_size : 0;
    }
    return pass(rx, check, MDDI_RX_PACKET);
}

/* Byte @index of what would be a header if the newest byte ended one. */
static uint8_t recent(const MddiReceiver *rx, unsigned index)
{
    return rx->history[(rx->history_at - rx->protocol->header_size + index) %
                       sizeof(rx->history)];
}

/* Returns the bytes up to the end of a header, or 0 if there is none. */
static size_t hunt(MddiReceiver *rx, const uint8_t *data, size_t size,
                   MddiReceived *what)
{
    size_t header_size = rx->protocol->header_size;
    uint8_t bytes[MDDI_MAX_HEADER_SIZE];
    Check check;

    for (size_t n = 0; n < size; n++) {
        rx->history[rx->history_at++ % sizeof(rx->history)] = data[n];
        if (recent(rx, 2) != MDDI_HEADER || recent(rx, 0) != header_size - 2) {
            continue;
        }
        for (unsigned i = 0; i < header_size; i++) {
            bytes[i] = recent(rx, i);
        }
        check = check_header(rx, bytes);
        if (check != BAD) {
            memcpy(rx->packet, bytes, header_size);
            rx->at += n + 1;
            *what = take_header(rx, check);
            return n + 1;
        }
    }
    rx->at += size;
    return 0;
}

static MddiReceived after_prefix(MddiReceiver *rx, const MddiLayout *layout,
                                 size_t size)
{
    if (size < mddi_min_size(rx->protocol)) {
        /* There is no next packet to step to, short of the next header. */
        if (!only_headers_count(rx)) {
            forget_history(rx);
            return lose_sync(rx);
        }
        expect(rx, MDDI_STEP_SKIP, SIZE_MAX);
        return fail(rx);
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
    Check check = check_crc(rx->packet, layout->parameters);

    if (check == BAD) {
        expect(rx, MDDI_STEP_SKIP, size);
        return fail(rx);
    }
    rx->tail = layout->parameters + (kind(rx) != MDDI_CALIBRATION);
    expect(rx, layout->open_ended ? MDDI_STEP_OPEN :
               check == GOOD ? MDDI_STEP_BODY : MDDI_STEP_SKIP, size);
    return pass(rx, check, MDDI_RX_PARAMETERS);
}

static MddiReceived after_body(MddiReceiver *rx, const MddiLayout *layout,
                               size_t size)
{
    bool header = kind(rx) == MDDI_HEADER;
    Check check = header ? check_header(rx, rx->packet)
                         : check_crc(rx->packet + layout->parameters,
                                     size - layout->parameters);

    next_packet(rx);
    if (layout->parameters) {
        return check == GOOD ? MDDI_RX_PACKET : MDDI_RX_BAD_DATA;
    }
    if (check == BAD) {
        return fail(rx);
    }
    return header ? take_header(rx, check) : pass(rx, check, MDDI_RX_PACKET);
}

static MddiReceived after_due_header(MddiReceiver *rx)
{
    Check check = check_header(rx, rx->packet);

    if (check != BAD) {
        return take_header(rx, check);
    }
    next_packet(rx);
    rx->codes_in_a_row = 0;
    if (rx->machine == 2 && mddi_get32(rx->packet + 2) != MDDI_UNIQUE_WORD) {
        return lose_sync(rx);
    }
    return strike(rx);
}

static MddiReceived step(MddiReceiver *rx)
{
    const MddiLayout *layout = &rx->protocol->layouts[kind(rx)];
    size_t size = mddi_packet_size(rx->packet);

    switch (rx->step) {
    case MDDI_STEP_PREFIX:
        return after_prefix(rx, layout, size);
    case MDDI_STEP_PARAMETERS:
        return after_parameters(rx, layout, size);
    case MDDI_STEP_BODY:
        return after_body(rx, layout, size);
    case MDDI_STEP_HEADER:
        return after_due_header(rx);
    default:
        next_packet(rx);
        return MDDI_RX_NOTHING;
    }
}

/* Until a good header says otherwise, the next one is as long as this one. */
static MddiReceived end_subframe(MddiReceiver *rx)
{
    bool cut_short = rx->have && rx->step != MDDI_STEP_SKIP;

    rx->have = 0;
    rx->left = rx->length;
    expect(rx, MDDI_STEP_HEADER, rx->protocol->header_size);
    return cut_short ? fail(rx) : MDDI_RX_NOTHING;
}

/* The bytes after which something must be decided. */
static uint64_t horizon(const MddiReceiver *rx)
{
    if (!rx->sync) {
        return rx->deadline ? rx->deadline - rx->at : UINT64_MAX;
    }
    return mddi_min(rx->goal - rx->have, rx->length ? rx->left : UINT64_MAX);
}

static void advance(MddiReceiver *rx, uint64_t size)
{
    rx->left -= rx->length ? size : 0;
}

size_t mddi_receiver_feed(MddiReceiver *rx, const uint8_t *data, size_t size,
                          MddiReceived *what)
{
    size_t used;

    *what = MDDI_RX_NOTHING;
    if (rx->length && !rx->left) {
        *what = end_subframe(rx);
        return 0;
    }
    size = mddi_min(size, horizon(rx));
    used = mddi_receiver_hunts(rx) ? hunt(rx, data, size, what) : 0;
    if (used) {
        return used;
    }
    if (!rx->sync) {
        if (rx->at == rx->deadline) {
            *what = lose_sync(rx);
        }
        return size;
    }
    if (rx->step != MDDI_STEP_SKIP && rx->step != MDDI_STEP_OPEN) {
        memcpy(rx->packet + rx->have, data, size);
    }
    rx->have += size;
    advance(rx, size);
    if (rx->have == rx->goal) {
        *what = step(rx);
    }
    return size;
}

static bool filler_changes_nothing(const MddiReceiver *rx, uint16_t code)
{
    if (rx->errors_in_a_row && !only_headers_count(rx)) {
        return false;
    }
    return code ? code == MDDI_CODE_HOST_BAD_DATA && mddi_receiver_believes(rx)
                : !rx->codes_in_a_row;
}

uint64_t mddi_receiver_skip_fillers(MddiReceiver *rx, size_t size,
                                    uint16_t code, uint64_t count)
{
    if (!rx->sync || rx->step == MDDI_STEP_SKIP) {
        /* Fillers hold no header, and nothing else matters here. */
        count = mddi_min(count, (mddi_max(horizon(rx), 1) - 1) / size);
        if (count) {
            forget_history(rx);
        }
        rx->at += count * size;
        rx->have += rx->sync ? count * size : 0;
    } else if (rx->have || rx->step != MDDI_STEP_PREFIX ||
               !filler_changes_nothing(rx, code)) {
        return 0;
    } else if (rx->length) {
        count = mddi_min(count, rx->left / size);
    }
    advance(rx, count * size);
    return count;
}
