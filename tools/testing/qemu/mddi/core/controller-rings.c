/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's descriptors
 */

#include "controller.h"
#include "crc.h"

#define INLINE_WORD 8
#define INLINE_BYTES 32
#define ALL UINT32_MAX

typedef struct Operation {
    /* The bits that software may set, from word 2 on. */
    uint32_t named[MDDI_DESC_WORDS];
    /* The words that are written back, beside word 1. */
    unsigned first_result, results;
    /* Returns the rule that the descriptor breaks, if any. */
    const char *(*check)(const uint32_t *word);
    /* The size of its packet; NULL if it is cut to fit, or is a header. */
    size_t (*size)(const uint32_t *word);
    /* NULL if it never waits for an input. */
    MddiReadiness (*ready)(MddiController *c, MddiRing *ring);
    /* Builds the next packet. Returns false if it must wait for more room. */
    bool (*begin)(MddiController *c, MddiRing *ring, uint32_t room);
    /* The packet has left. Returns whether it was the descriptor's last. */
    bool (*end)(MddiController *c, MddiRing *ring);
} Operation;

static bool dma(MddiController *c, bool write, uint64_t address, void *data,
                size_t size)
{
    MddiEnv *env = c->env;

    if (!size) {
        return true;
    }
    env->budget -= MDDI_EVENT_COST / 4;
    if (address + size - 1 < address ||
        !(write ? env->ops->dma_write(env->opaque, address, data, size)
                : env->ops->dma_read(env->opaque, address, data, size))) {
        mddi_violate(env, MDDI_V_BAD_DMA,
                     "%zu bytes at 0x%" PRIx64 " could not be %s", size,
                     address, write ? "written" : "read");
        return false;
    }
    env->count.dma_bytes += size;
    return true;
}

bool mddi_rings_read(MddiController *c, uint64_t address, void *data,
                     size_t size)
{
    return !mddi_strikes(c->env, &c->env->faults.dma_error) &&
           dma(c, false, address, data, size);
}

static uint64_t data_address(const uint32_t *word)
{
    return word[2] | (uint64_t)word[3] << 32;
}

void mddi_rings_spoil_packet(MddiController *c, MddiRing *ring)
{
    if (!c->link->mode.code) {
        c->packet[c->size - 2] ^= 0xff;
        c->packet[c->size - 1] ^= 0xff;
    }
    ring->result = MDDI_RESULT_DMA_ERROR;
}

static bool end_only_packet(MddiController *c, MddiRing *ring)
{
    mddi_link_send(c->link, c->start_ps, c->packet, c->size);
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
    switch (word[INLINE_WORD] >> 16 & 0xff) {
    case MDDI_HEADER:
    case MDDI_ENCAPSULATION:
    case MDDI_SHUTDOWN:
    case MDDI_ROUND_TRIP:
    case MDDI_CALIBRATION:
        return "the controller builds that packet type itself";
    default:
        return NULL;
    }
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
        bool good = mddi_rings_read(c, data_address(word), data, bytes);

        if (!good) {
            memset(data, 0, bytes);
        }
        c->size = covered + mddi_crc_append(c->packet + covered,
                                            c->size + bytes - covered);
        mddi_crc_mark(c->packet + covered, c->size - covered,
                      c->link->mode.code);
        if (!good) {
            mddi_rings_spoil_packet(c, ring);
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
        size = mddi_link_send_encapsulation(c->link, c->start_ps, c->packet,
                                            points, c->buffer);
    }
    first = mddi_min(size, r->rev_size - at);
    ring->word[4] = r->rev_written;
    ring->word[5] = 0;
    if (size > r->rev_size - (r->rev_written - r->rev_read)) {
        ring->result = MDDI_RESULT_OVERFLOW;
    } else if (mddi_strikes(c->env, &c->env->faults.store_error) ||
               !dma(c, true, r->rev_base + at, c->buffer, first) ||
               !dma(c, true, r->rev_base, c->buffer + first, size - first)) {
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

    if (!mddi_link_send_round_trip(c->link, c->start_ps, c->packet, counts)) {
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
    mddi_link_send_calibration(c->link, c->start_ps, c->packet);
    return true;
}

static const Operation operations[MDDI_DESC_OPERATION + 1] = {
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

static const Operation *operation_of(const MddiRing *ring)
{
    return &operations[ring->word[0] & MDDI_DESC_OPERATION];
}

static bool is(const MddiRing *ring, unsigned operation)
{
    return (ring->word[0] & MDDI_DESC_OPERATION) == operation;
}

static const char *broken_rule(const MddiRing *ring, bool urgent)
{
    const Operation *op = operation_of(ring);
    uint32_t place = ring->word[0] & (MDDI_DESC_LAST | MDDI_DESC_CLOSE);

    if ((!op->begin && !op->ready) ||
        ring->word[0] & ~(MDDI_DESC_OPERATION | MDDI_DESC_IRQ | place)) {
        return "word 0 is unknown";
    }
    if (urgent && is(ring, MDDI_OP_SYNC)) {
        return "SYNC is for ring 0";
    }
    if (place == MDDI_DESC_CLOSE) {
        return "CLOSE needs LAST";
    }
    if (place &&
        !(urgent && (is(ring, MDDI_OP_PACKET) || is(ring, MDDI_OP_REVERSE)))) {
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
        return is(ring, MDDI_OP_REVERSE) && !encapsulation_of(word).divisor ?
               "the divisor is 0" : NULL;
    }
    if (is(ring, MDDI_OP_MEASURE) || is(ring, MDDI_OP_CALIBRATE) ||
        (is(ring, MDDI_OP_PACKET) && word[4] & MDDI_DESC_HANDOFF) ||
        (is(ring, MDDI_OP_REVERSE) && !phy->type->turn)) {
        return "this PHY cannot do that";
    }
    if (is(ring, MDDI_OP_REVERSE) &&
        (word[2] >> 8 || word[8] || word[9] || word[10] || word[11])) {
        return "a window on this PHY has no timing";
    }
    return NULL;
}

static uint64_t tail_address(const MddiRing *ring)
{
    return ring->base + ring->tail * MDDI_DESC_SIZE;
}

static void bus_error(MddiController *c)
{
    c->r.bus_error = true;
    mddi_controller_raise(c, MDDI_IRQ_BUS_ERROR);
}

static bool load(MddiController *c, MddiRing *ring)
{
    uint8_t bytes[MDDI_DESC_SIZE];

    if (mddi_strikes(c->env, &c->env->faults.bus_error) ||
        !dma(c, false, tail_address(ring), bytes, sizeof(bytes))) {
        bus_error(c);
        return false;
    }
    for (unsigned i = 0; i < MDDI_DESC_WORDS; i++) {
        ring->word[i] = mddi_get32(bytes + 4 * i);
    }
    ring->loaded = true;
    ring->pixels_sent = 0;
    ring->wait = (MddiWait) { };
    ring->result = MDDI_RESULT_OK;
    return true;
}

static bool store_words(MddiController *c, const MddiRing *ring, unsigned first,
                        unsigned count)
{
    uint8_t bytes[MDDI_DESC_SIZE];

    for (unsigned i = 0; i < count; i++) {
        mddi_put32(bytes + 4 * i, ring->word[first + i]);
    }
    return dma(c, true, tail_address(ring) + 4 * first, bytes, 4 * count);
}

static void write_back(MddiController *c, MddiRing *ring, MddiResult result)
{
    const Operation *op = operation_of(ring);
    bool sent = result != MDDI_RESULT_INVALID && result != MDDI_RESULT_ABORTED;

    ring->word[1] = MDDI_DESC_DONE | c->r.written_back << 8 | result;
    if ((sent && !store_words(c, ring, op->first_result, op->results)) ||
        !store_words(c, ring, 1, 1)) {
        bus_error(c);
        return;
    }
    ring->loaded = false;
    ring->tail = (ring->tail + 1) % ring->size;
    c->r.written_back++;
    c->env->count.descriptors++;
    if (ring->word[0] & MDDI_DESC_IRQ) {
        mddi_controller_raise(c, MDDI_IRQ_DONE);
    }
}

bool mddi_rings_have_work(const MddiController *c)
{
    return c->clock_on && !c->r.aborting && !c->r.bus_error &&
           !c->env->faults.stall &&
           !(mddi_ring_empty(&c->r.rings[0]) &&
             mddi_ring_empty(&c->r.rings[1]));
}

static void reject(MddiController *c, MddiRing *ring, const char *rule)
{
    mddi_violate(c->env, MDDI_V_BAD_DESCRIPTOR,
                 "descriptor %u of ring %td, with word 0 0x%x: %s", ring->tail,
                 ring - c->r.rings, ring->word[0], rule);
    write_back(c, ring, MDDI_RESULT_INVALID);
}

/* Writes back what needs no packet. Returns whether one that does is next. */
static bool find_work(MddiController *c, MddiRing *ring, uint32_t room)
{
    const MddiFraming *f = &c->r.framing;

    while (mddi_rings_have_work(c) && !mddi_ring_empty(ring)) {
        const char *rule = NULL;
        const Operation *op;

        if (!ring->loaded) {
            if (!load(c, ring)) {
                break;
            }
            rule = broken_rule(ring, ring != c->r.rings) ?:
                   broken_phy_rule(ring, c->link->phy);
        }
        op = operation_of(ring);
        if (rule) {
            reject(c, ring, rule);
        } else if (f->periodic && op->size &&
                   !mddi_framing_fits(op->size(ring->word), room) &&
                   !mddi_framing_ever_fits(f, op->size(ring->word))) {
            reject(c, ring, "its packet fits no sub-frame");
        } else if (is(ring, MDDI_OP_REVERSE) && c->env->faults.hold_reverse) {
            break;
        } else if (is(ring, MDDI_OP_MEDIA_FRAME) && f->just_begun &&
                   (f->periodic || !f->header_due)) {
            write_back(c, ring, MDDI_RESULT_OK);
        } else {
            MddiReadiness state = op->ready ? op->ready(c, ring) : MDDI_READY;

            if (state != MDDI_FINISHED) {
                return state == MDDI_READY;
            }
            write_back(c, ring, ring->result);
        }
    }
    return false;
}

bool mddi_rings_begin_packet(MddiController *c, uint32_t *room)
{
    for (unsigned i = MDDI_RINGS; i--;) {
        MddiRing *ring = &c->r.rings[i];
        const Operation *op;
        size_t size;

        if (!find_work(c, ring, *room)) {
            continue;
        }
        op = operation_of(ring);
        size = op->size ? op->size(ring->word) : 0;
        if (size && !mddi_framing_fits(size, *room)) {
            continue;
        }
        if (c->r.framing.periodic && ring->word[0] & MDDI_DESC_LAST &&
            size < *room) {
            *room -= size;
        } else if (op->begin(c, ring, *room)) {
            c->ring = ring;
            return true;
        }
    }
    return false;
}

void mddi_rings_end_packet(MddiController *c)
{
    MddiFraming *f = &c->r.framing;

    f->media_frame_due |= f->periodic && c->ring->word[0] & MDDI_DESC_CLOSE;
    if (operation_of(c->ring)->end(c, c->ring)) {
        write_back(c, c->ring, c->ring->result);
    }
}

void mddi_rings_abort(MddiController *c)
{
    for (unsigned i = MDDI_RINGS; i--;) {
        MddiRing *ring = &c->r.rings[i];

        while (!c->r.bus_error && !mddi_ring_empty(ring) &&
               (ring->loaded || load(c, ring))) {
            write_back(c, ring, MDDI_RESULT_ABORTED);
        }
    }
}

uint64_t mddi_rings_next_event(const MddiController *c)
{
    uint64_t next_ps = MDDI_NEVER;

    for (unsigned i = 0; i < MDDI_RINGS; i++) {
        const MddiRing *ring = &c->r.rings[i];

        if (ring->loaded && ring->wait.until_ps > c->env->now_ps) {
            next_ps = mddi_min(next_ps, ring->wait.until_ps);
        }
    }
    return next_ps;
}

bool mddi_rings_streaming(const MddiController *c)
{
    return c->r.rings[0].loaded && c->r.rings[0].wait.frame_ps;
}
