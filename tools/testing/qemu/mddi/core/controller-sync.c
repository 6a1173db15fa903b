/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's tearing-effect input
 *
 * An edge is an event only while it would raise the interrupt or a SYNC waits
 * for it. Otherwise it is noticed when somebody looks.
 */

#include "controller.h"

static uint64_t delay_ps(const MddiRing *ring)
{
    return (uint64_t)ring->word[2] * MDDI_REFERENCE_PS;
}

static bool awaits_edge(const MddiController *c)
{
    return c->r.rings[0].loaded && c->r.rings[0].wait.for_edge;
}

static void count_from(MddiController *c, MddiRing *ring, uint64_t edge_ps)
{
    c->r.sync_edge_ps = edge_ps;
    ring->wait.for_edge = false;
    ring->wait.until_ps = edge_ps ? edge_ps + delay_ps(ring) : 0;
}

void mddi_sync_watch(MddiController *c)
{
    uint64_t edge_ps = mddi_screen_last_edge(&c->link->client.screen);
    MddiRing *ring = &c->r.rings[0];

    if (edge_ps > c->watched_ps && c->clock_on && !c->in_reset) {
        c->r.edge_ps = edge_ps;
        /* An edge that nobody listens to does not use up a fault. */
        if (c->r.irq_enable & MDDI_IRQ_TEAR) {
            mddi_controller_raise(c, MDDI_IRQ_TEAR);
        } else {
            c->r.irq_status |= MDDI_IRQ_TEAR;
        }
        if (awaits_edge(c) && edge_ps <= ring->wait.until_ps) {
            count_from(c, ring, edge_ps);
        }
    }
    c->watched_ps = c->env->now_ps;
}

uint64_t mddi_sync_next_event(const MddiController *c)
{
    bool listens = c->r.irq_enable & ~c->r.irq_status & MDDI_IRQ_TEAR;

    return c->clock_on && (listens || awaits_edge(c)) ?
           mddi_screen_next_edge(&c->link->client.screen) : MDDI_NEVER;
}

MddiReadiness mddi_sync_ready(MddiController *c, MddiRing *ring)
{
    uint64_t now_ps = c->env->now_ps;
    MddiWait *wait = &ring->wait;

    if (!wait->begun) {
        wait->begun = true;
        if (ring->word[4] & MDDI_DESC_SAME) {
            count_from(c, ring, c->r.sync_edge_ps);
        } else if (c->r.edge_ps && c->r.edge_ps + delay_ps(ring) >= now_ps) {
            count_from(c, ring, c->r.edge_ps);
        } else {
            c->r.sync_edge_ps = 0;
            wait->for_edge = true;
            wait->until_ps = now_ps +
                             (uint64_t)ring->word[3] * MDDI_REFERENCE_PS;
        }
    }
    if (now_ps < wait->until_ps) {
        return MDDI_WAITING;
    }
    ring->result = wait->for_edge ? MDDI_RESULT_NO_REPLY : MDDI_RESULT_OK;
    return MDDI_FINISHED;
}
