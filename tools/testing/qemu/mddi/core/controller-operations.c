/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what each of the reference controller's descriptors does
 */

#include "controller.h"
#include "crc.h"

#define INLINE_WORD 8
#define INLINE_BYTES 32
#define ALL UINT32_MAX

bool mddi_read_data(MddiController *c, uint64_t address, void *data,
                    size_t size)
{
    return !mddi_fault_strikes(&c->env->faults, MDDI_FAULT_DMA_ERROR) &&
           mddi_dma(c->env, false, address, data, size);
}

static uint64_t data_address(const uint32_t *word)
{
    return word[2] | (uint64_t)word[3] << 32;
}

void mddi_spoil_packet(MddiController *c, MddiRing *ring)
{
    if (!c->link->mode.code) {
        c->packet[c->size - 2] ^= 0xff;
        c->packet[c->size - 1] ^= 0xff;
    }
    c->link->judge.spoilt = true;
    ring->result = MDDI_RESULT_DMA_ERROR;
}

static bool end_only_packet(MddiController *c, MddiRing *ring)
{
    mddi_controller_send(c);
    return true;
}

static const char *check_packet(const uint32_t *word)
{
    unsigned head = word[4] & 0x3f, bytes = word[4] >> 16;
    bool data = word[4] & MDDI_DESC_DATA;
    bool joined = word[4] & MDDI_DESC_JOINED;

    if (head < MDDI_PREFIX_SIZE || head > INLINE_BYTES) {
        return "it must hold 3 to 32 bytes";
    }
    for (unsigned i = mddi_div_up(head, 4); i < INLINE_BYTES / 4; i++) {
        if (word[INLINE_WORD + i]) {
            return "the words after its packet must be 0";
        }
    }
    if (!data && (bytes || data_address(word))) {
        return "it names data without DATA";
    }
    if (joined && !data) {
        return "JOINED needs DATA";
    }
    if (word[5] && !(word[4] & MDDI_DESC_HANDOFF)) {
        return "it names a type without HANDOFF";
    }
    if ((word[INLINE_WORD] & 0xffff) != head + bytes + 2 * (data && !joined)) {
        return "the packet's length field disagrees";
    }
    if (mddi_is_link_control(word[INLINE_WORD] >> 16 & 0xff)) {
        return "the controller builds that packet type itself";
    }
    return NULL;
}

static size_t size_packet(const uint32_t *word)
{
    return (word[INLINE_WORD] & 0xffff) + 2;
}

static bool begin_packet(MddiController *c, MddiRing *ring, uint32_t room)
{
    const uint32_t *word = ring->word;
    size_t bytes = word[4] >> 16;
    size_t covered = 0; /* by a first CRC */

    for (unsigned i = 0; i < INLINE_BYTES / 4; i++) {
        mddi_put32(c->packet + 4 * i, word[INLINE_WORD + i]);
    }
    c->size = word[4] & 0x3f;
    if (!(word[4] & MDDI_DESC_JOINED)) {
        c->size = mddi_crc_append(c->packet, c->size);
        mddi_crc_mark(c->packet, c->size, c->link->mode.code);
        covered = c->size;
    }
    if (word[4] & MDDI_DESC_DATA) {
        uint8_t *data = c->packet + c->size;
        bool good = mddi_read_data(c, data_address(word), data, bytes);

        if (!good) {
            memset(data, 0, bytes);
        }
        c->size = covered + mddi_crc_append(c->packet + covered,
                                            c->size + bytes - covered);
        mddi_crc_mark(c->packet + covered, c->size - covered,
                      c->link->mode.code);
        if (!good) {
            mddi_spoil_packet(c, ring);
        }
    }
    return true;
}

static bool end_packet(MddiController *c, MddiRing *ring)
{
    if (ring->word[4] & MDDI_DESC_HANDOFF) {
        c->r.type = ring->word[5];
        c->r.type_written = true;
    }
    return end_only_packet(c, ring);
}

static MddiEncapsulation encapsulation_of(const uint32_t *word)
{
    return (MddiEncapsulation) {
        .flags = word[2],
        .divisor = word[2] >> 8,
        .t1 = word[2] >> 16,
        .t2 = word[2] >> 24,
        .window = word[3],
    };
}

static const char *check_reverse(const uint32_t *word)
{
    MddiEncapsulation encap = encapsulation_of(word);

    if (mddi_encapsulation_size(&encap) > MDDI_MAX_SIZE) {
        return "the packet's length passes 65,535";
    }
    return NULL;
}

static size_t size_reverse(const uint32_t *word)
{
    MddiEncapsulation encap = encapsulation_of(word);

    return mddi_encapsulation_size(&encap);
}

static bool begin_reverse(MddiController *c, MddiRing *ring, uint32_t room)
{
    MddiEncapsulation encap = encapsulation_of(ring->word);

    c->size = mddi_build_encapsulation(c->packet, &encap);
    mddi_packet_mark(c->packet, c->link->mode.code);
    return true;
}

static bool end_reverse(MddiController *c, MddiRing *ring)
{
    MddiControllerRegs *r = &c->r;
    uint32_t at = r->rev_written & (r->rev_size - 1);
    uint16_t points[MDDI_MAX_PAIRS];
    size_t size, first;

    for (unsigned i = 0; i < MDDI_MAX_PAIRS; i++) {
        points[i] = ring->word[8 + i / 2] >> i % 2 * 16;
    }
    if (c->link->phy) {
        size = mddi_mapping_end_window(c->link->phy, c->packet, c->buffer);
    } else {
        size = mddi_link_send_encapsulation(c->link, c->time.start_ps,
                                            c->packet, points, c->buffer);
    }
    first = mddi_min(size, r->rev_size - at);
    ring->word[4] = r->rev_written;
    ring->word[5] = 0;
    if (size > r->rev_size - (r->rev_written - r->rev_read)) {
        ring->result = MDDI_RESULT_OVERFLOW;
    } else if (mddi_fault_strikes(&c->env->faults, MDDI_FAULT_STORE_ERROR) ||
               !mddi_dma(c->env, true, r->rev_base + at, c->buffer, first) ||
               !mddi_dma(c->env, true, r->rev_base, c->buffer + first,
                         size - first)) {
        ring->result = MDDI_RESULT_DMA_ERROR;
    } else {
        ring->word[5] = size;
        r->rev_written += size;
    }
    return true;
}

static size_t size_measure(const uint32_t *word)
{
    return MDDI_ROUND_TRIP_SIZE;
}

static bool begin_measure(MddiController *c, MddiRing *ring, uint32_t room)
{
    c->size = mddi_build_round_trip(c->packet);
    mddi_packet_mark(c->packet, c->link->mode.code);
    return true;
}

static bool end_measure(MddiController *c, MddiRing *ring)
{
    uint16_t counts[MDDI_MAX_PAIRS];

    if (!mddi_link_send_round_trip(c->link, c->time.start_ps, c->packet,
                                   counts)) {
        ring->result = MDDI_RESULT_NO_REPLY;
    }
    for (unsigned i = 0; i < MDDI_MAX_PAIRS / 2; i++) {
        ring->word[8 + i] = counts[2 * i] | (uint32_t)counts[2 * i + 1] << 16;
    }
    return true;
}

/* A header that is due on an asynchronous link comes first, and serves. */
static bool begin_media_frame(MddiController *c, MddiRing *ring, uint32_t room)
{
    if (c->r.framing.periodic != c->r.framing.header_due) {
        return false;
    }
    mddi_framing_build_header(c, true);
    return true;
}

static size_t size_calibrate(const uint32_t *word)
{
    return MDDI_CALIBRATION_SIZE;
}

static bool begin_calibrate(MddiController *c, MddiRing *ring, uint32_t room)
{
    c->size = mddi_packet_seal(c->packet, MDDI_CALIBRATION,
                               MDDI_CALIBRATION_SIZE);
    mddi_packet_mark(c->packet, c->link->mode.code);
    return true;
}

static bool end_calibrate(MddiController *c, MddiRing *ring)
{
    mddi_link_send_calibration(c->link, c->time.start_ps, c->packet);
    return true;
}

static const MddiOperation operations[MDDI_DESC_OPERATION + 1] = {
    [MDDI_OP_PACKET] = {
        .named = { [2] = ALL, ALL, 0xffff073f, MDDI_TYPE_BITS,
                   [8] = ALL, ALL, ALL, ALL, ALL, ALL, ALL, ALL },
        .check = check_packet,
        .size = size_packet,
        .begin = begin_packet,
        .end = end_packet,
    },
    [MDDI_OP_PIXELS] = {
        .named = { [2] = ALL, ALL, ALL, ALL, ALL, 0x1fffffff, 0xffff,
                   [10] = ALL, ALL },
        .check = mddi_pixels_check,
        .ready = mddi_pixels_ready,
        .begin = mddi_pixels_begin,
        .end = mddi_pixels_end,
    },
    [MDDI_OP_REVERSE] = {
        .named = { [2] = ALL, 0xffff, ALL, ALL, [8] = ALL, ALL, ALL, ALL },
        .first_result = 4,
        .results = 2,
        .check = check_reverse,
        .size = size_reverse,
        .begin = begin_reverse,
        .end = end_reverse,
    },
    [MDDI_OP_MEASURE] = {
        .named = { [8] = ALL, ALL, ALL, ALL },
        .first_result = 8,
        .results = 4,
        .size = size_measure,
        .begin = begin_measure,
        .end = end_measure,
    },
    [MDDI_OP_MEDIA_FRAME] = {
        .begin = begin_media_frame,
        .end = end_only_packet,
    },
    [MDDI_OP_CALIBRATE] = {
        .size = size_calibrate,
        .begin = begin_calibrate,
        .end = end_calibrate,
    },
    [MDDI_OP_SYNC] = {
        .named = { [2] = ALL, ALL, MDDI_DESC_SAME },
        .ready = mddi_sync_ready,
    },
};

const MddiOperation *mddi_operation_of(const MddiRing *ring)
{
    return &operations[ring->word[0] & MDDI_DESC_OPERATION];
}

static const char *broken_rule(const MddiRing *ring, bool urgent)
{
    const MddiOperation *op = mddi_operation_of(ring);
    uint32_t place = ring->word[0] & (MDDI_DESC_LAST | MDDI_DESC_CLOSE);

    if ((!op->begin && !op->ready) ||
        ring->word[0] & ~(MDDI_DESC_OPERATION | MDDI_DESC_IRQ | place)) {
        return "word 0 is unknown";
    }
    if (urgent && mddi_is_op(ring, MDDI_OP_SYNC)) {
        return "SYNC is for ring 0";
    }
    if (place == MDDI_DESC_CLOSE) {
        return "CLOSE needs LAST";
    }
    if (place &&
        !(urgent && (mddi_is_op(ring, MDDI_OP_PACKET) ||
                     mddi_is_op(ring, MDDI_OP_REVERSE)))) {
        return "LAST is for PACKET and REVERSE in ring 1";
    }
    for (unsigned i = 1; i < MDDI_DESC_WORDS; i++) {
        if (ring->word[i] & ~op->named[i]) {
            return i == 1 ? "word 1 is not 0" : "a bit without a name is set";
        }
    }
    return op->check ? op->check(ring->word) : NULL;
}

/* @phy is NULL for data-strobe. */
static const char *broken_phy_rule(const MddiRing *ring, const MddiPhy *phy)
{
    const uint32_t *word = ring->word;

    if (!phy) {
        return mddi_is_op(ring, MDDI_OP_REVERSE) &&
               !encapsulation_of(word).divisor ? "the divisor is 0" : NULL;
    }
    if (mddi_is_op(ring, MDDI_OP_MEASURE) ||
        mddi_is_op(ring, MDDI_OP_CALIBRATE) ||
        (mddi_is_op(ring, MDDI_OP_PACKET) && word[4] & MDDI_DESC_HANDOFF) ||
        (mddi_is_op(ring, MDDI_OP_REVERSE) && !phy->type->turn)) {
        return "this PHY cannot do that";
    }
    if (mddi_is_op(ring, MDDI_OP_REVERSE) &&
        (word[2] >> 8 || word[8] || word[9] || word[10] || word[11])) {
        return "a window on this PHY has no timing";
    }
    return NULL;
}

const char *mddi_operation_check(const MddiController *c, const MddiRing *ring)
{
    return broken_rule(ring, ring != c->r.rings) ?:
           broken_phy_rule(ring, c->link->phy);
}
