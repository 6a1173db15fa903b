/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's descriptor rings
 */

#include "controller.h"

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

    if (mddi_fault_strikes(&c->env->faults, MDDI_FAULT_BUS_ERROR) ||
        !mddi_dma(c->env, false, tail_address(ring), bytes, sizeof(bytes))) {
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
    return mddi_dma(c->env, true, tail_address(ring) + 4 * first, bytes,
                    4 * count);
}

static void write_back(MddiController *c, MddiRing *ring, MddiResult result)
{
    const MddiOperation *op = mddi_operation_of(ring);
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
           !(mddi_ring_empty(&c->r.rings[0]) &&
             mddi_ring_empty(&c->r.rings[1])) &&
           !mddi_fault_holds(&c->env->faults, MDDI_FAULT_STALL);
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
        const MddiOperation *op;

        if (!ring->loaded) {
            if (!load(c, ring)) {
                break;
            }
            rule = mddi_operation_check(c, ring);
        }
        op = mddi_operation_of(ring);
        if (rule) {
            reject(c, ring, rule);
        } else if (f->periodic && op->size &&
                   !mddi_fits(&mddi_v0, op->size(ring->word), room) &&
                   !mddi_framing_ever_fits(f, op->size(ring->word))) {
            reject(c, ring, "its packet fits no sub-frame");
        } else if (mddi_is_op(ring, MDDI_OP_REVERSE) &&
                   mddi_fault_holds(&c->env->faults, MDDI_FAULT_HOLD_REVERSE)) {
            break;
        } else if (mddi_is_op(ring, MDDI_OP_MEDIA_FRAME) && f->just_begun &&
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
        const MddiOperation *op;
        size_t size;

        if (!find_work(c, ring, *room)) {
            continue;
        }
        op = mddi_operation_of(ring);
        size = op->size ? op->size(ring->word) : 0;
        if (size && !mddi_fits(&mddi_v0, size, *room)) {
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
    if (mddi_operation_of(c->ring)->end(c, c->ring)) {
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
