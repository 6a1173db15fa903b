/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the MSM core's reverse link and its ring
 */

#include "crc.h"
#include "msm.h"

#define FIRST_CORE_THAT_REMEMBERS 8
#define FIFO_HOLDS 2 /* in FIFO_ALLOC */

static void take_pointer(MddiMsm *m)
{
    MddiMsmRing *ring = &m->r.ring;

    ring->base = m->r.reg[MSM_REV_PTR];
    ring->offset = 0;
    ring->in_use = true;
    ring->spare = false;
}

static size_t room_to_end(const MddiMsm *m)
{
    uint32_t size = m->r.reg[MSM_REV_SIZE];

    return m->r.ring.in_use ? size - mddi_min(m->r.ring.offset, size) : 0;
}

static void wrap_if_full(MddiMsm *m)
{
    if (!room_to_end(m) && m->r.ring.spare) {
        take_pointer(m);
        m->count.wraps++;
    }
}

/* The ring is out of use until software gives it again. */
static void overflow(MddiMsm *m)
{
    m->r.ring.in_use = false;
    m->r.ring.spare = false;
    m->count.overflows++;
    mddi_msm_raise(m, MSM_INT_REV_OVERFLOW);
}

static bool store(MddiMsm *m, uint8_t *bytes, size_t size)
{
    MddiMsmRing *ring = &m->r.ring;

    if (size > room_to_end(m) + (ring->spare ? m->r.reg[MSM_REV_SIZE] : 0)) {
        overflow(m);
        return false;
    }
    m->count.split_packets += room_to_end(m) && size > room_to_end(m);
    while (size) {
        size_t part = mddi_min(size, room_to_end(m));

        if (mddi_fault_strikes(&m->env->faults, MDDI_FAULT_STORE_ERROR) ||
            !mddi_dma(m->env, true, ring->base + ring->offset, bytes, part)) {
            mddi_msm_raise(m, MSM_INT_DMA_FAILURE);
            return false;
        }
        ring->offset += part;
        bytes += part;
        size -= part;
        wrap_if_full(m);
    }
    ring->fresh = true;
    return true;
}

static void release_fifo(MddiMsm *m)
{
    MddiMsmRing *ring = &m->r.ring;

    if (ring->held) {
        store(m, ring->fifo, ring->held);
        ring->held = 0;
    }
}

void mddi_msm_ring_give(MddiMsm *m, uint32_t address)
{
    MddiMsmRing *ring = &m->r.ring;

    m->r.reg[MSM_REV_PTR] = address;
    ring->given = true;
    if (!ring->in_use) {
        take_pointer(m);
        release_fifo(m);
        return;
    }
    if (ring->spare) {
        mddi_msm_raise(m, MSM_INT_REV_OVERWRITE);
    }
    ring->spare = true;
    wrap_if_full(m);
}

void mddi_msm_ring_force(MddiMsm *m)
{
    if (m->r.ring.given) {
        take_pointer(m);
    } else {
        mddi_violate(m->env, MDDI_V_REVERSE_POINTER,
                     "the core was to take a REV_PTR that it did not have");
    }
}

void mddi_msm_ring_wake(MddiMsm *m)
{
    MddiMsmRing *ring = &m->r.ring;

    if (m->env->settings.core_version < FIRST_CORE_THAT_REMEMBERS) {
        ring->given = ring->in_use = ring->spare = false;
    }
}

static bool needs_withholding(const MddiMsm *m)
{
    uint32_t core = m->env->settings.core_version;

    return core == 0x28 || core == 0x30;
}

static bool withheld(const MddiMsm *m)
{
    return needs_withholding(m) && !m->r.ring.given &&
           m->r.reg[MSM_FIFO_ALLOC] == FIFO_HOLDS;
}

static bool hold(MddiMsm *m, const uint8_t *packet, size_t size)
{
    MddiMsmRing *ring = &m->r.ring;

    if (size > sizeof(ring->fifo) - ring->held) {
        overflow(m);
        return false;
    }
    memcpy(ring->fifo + ring->held, packet, size);
    ring->held += size;
    return true;
}

static void take_packet(MddiMsm *m, uint8_t *packet, size_t size)
{
    bool capability = mddi_kind(&mddi_v1, packet) == MDDI_CAPABILITY;
    MddiMsmRing *ring = &m->r.ring;

    if (capability && needs_withholding(m) && !ring->capability_seen &&
        !withheld(m)) {
        return;
    }
    if (withheld(m) ? hold(m, packet, size) : store(m, packet, size)) {
        ring->capability_seen |= capability;
        m->r.reg[MSM_REV_PKT_CNT]++;
        mddi_msm_raise(m, MSM_INT_REV_PKT_RECEIVED);
    }
}

static bool crcs_good(const uint8_t *packet, size_t size)
{
    size_t head = mddi_v1.layouts[mddi_kind(&mddi_v1, packet)].parameters;

    return !head ? mddi_crc_good(packet, size) :
           head + 2 <= size && mddi_crc_good(packet, head) &&
           mddi_crc_good(packet + head, size - head);
}

/* After an error the packet boundaries are unknown, so it ends the window. */
static void take_window(MddiMsm *m, uint8_t *packet, size_t left)
{
    while (left >= 2 && mddi_get16(packet)) {
        size_t size = mddi_packet_size(packet);

        if (size < MDDI_V1_MIN_SIZE || size > left ||
            !crcs_good(packet, size)) {
            m->r.reg[MSM_REV_CRC_ERR]++;
            mddi_msm_raise(m, MSM_INT_CRC_ERROR);
            return;
        }
        take_packet(m, packet, size);
        packet += size;
        left -= size;
    }
}

bool mddi_msm_window_begin(MddiMsm *m)
{
    MddiMsmCore *r = &m->r;
    const uint32_t *reg = r->reg;
    MddiEncapsulation encap = {
        .flags = r->pending.window_flags,
        .divisor = reg[MSM_REV_RATE_DIV],
        .t1 = reg[MSM_TA1_LEN],
        .t2 = reg[MSM_TA2_LEN],
        .window = 2 * reg[MSM_REV_RATE_DIV] * reg[MSM_REV_ENCAP_SZ],
    };
    size_t size = mddi_v1_encapsulation_size(&encap);
    bool possible = encap.window && mddi_msm_ever_fits(m, size);

    if (possible && !mddi_fits(&mddi_v1, size, r->left)) {
        return false;
    }
    r->pending.window = false;
    r->pending.window_flags = 0;
    r->had_window = true;
    if (!possible) {
        mddi_violate(m->env, MDDI_V_CORE_SETUP,
                     "no window has REV_ENCAP_SZ %u and divisor %u with BPS %u",
                     reg[MSM_REV_ENCAP_SZ], encap.divisor, reg[MSM_BPS]);
        return false;
    }
    if (!r->ring.given && !withheld(m)) {
        mddi_violate(m->env, MDDI_V_REVERSE_POINTER,
                     "core 0x%x had no REV_PTR for a window",
                     m->env->settings.core_version);
    }
    if (mddi_fault_strikes(&m->env->faults, MDDI_FAULT_EMPTY_IRQ)) {
        mddi_msm_raise(m, MSM_INT_REV_DATA_AVAIL);
    }
    m->size = mddi_v1_build_encapsulation(m->packet, &encap);
    return true;
}

void mddi_msm_window_end(MddiMsm *m)
{
    uint16_t points[MDDI_MAX_PAIRS] = { };
    MddiEncapsulation encap;

    /* The middle of a bit, by the last measurement. */
    mddi_v1.parse_encapsulation(m->packet, &encap);
    points[0] = m->r.reg[MSM_RTD_VAL] + encap.divisor;
    take_window(m, m->window,
                mddi_link_send_encapsulation(m->link, m->time.start_ps,
                                             m->packet, points, m->window));
    mddi_msm_raise(m, MSM_INT_REV_DATA_AVAIL);
}

void mddi_msm_round_trip_end(MddiMsm *m)
{
    uint16_t half_clocks[MDDI_MAX_PAIRS];

    m->r.round_trip_failed =
        !mddi_link_send_round_trip(m->link, m->time.start_ps, m->packet,
                                   half_clocks);
    if (m->r.round_trip_failed) {
        mddi_msm_raise(m, MSM_INT_RTD_FAILURE);
    } else {
        m->r.reg[MSM_RTD_VAL] = mddi_div_up(half_clocks[0], 2);
    }
}
