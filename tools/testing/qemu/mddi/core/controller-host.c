/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller as a board's host
 */

#include "board.h"

static void host_init(MddiBoard *board)
{
    mddi_controller_init(&board->controller, &board->env, &board->link,
                         &board->phy.port);
}

static void host_reset(MddiBoard *board)
{
    mddi_controller_set_reset(&board->controller, true);
    mddi_controller_set_clock(&board->controller, false);
}

static void host_set_clock(MddiBoard *board, bool on)
{
    mddi_controller_set_clock(&board->controller, on);
}

static bool host_read(MddiBoard *board, uint32_t offset, uint32_t *value)
{
    return mddi_controller_read(&board->controller, offset, value);
}

static bool host_write(MddiBoard *board, uint32_t offset, uint32_t value)
{
    return mddi_controller_write(&board->controller, offset, value);
}

static uint64_t host_next_event(const MddiBoard *board)
{
    return mddi_controller_next_event(&board->controller);
}

static uint64_t host_fill(MddiBoard *board, uint64_t until_ps)
{
    return mddi_controller_fill(&board->controller, until_ps);
}

static void host_update(MddiBoard *board)
{
    mddi_controller_update(&board->controller);
}

static MddiHostStatus host_status(const MddiBoard *board)
{
    const MddiController *c = &board->controller;
    uint64_t ps = mddi_controller_accounted_ps(c);

    return (MddiHostStatus) {
        .state = c->time.state,
        .clock_on = c->clock_on,
        .in_reset = c->in_reset,
        .rate_kbps = c->phy->locked ? mddi_rate_kbps(c->phy->rate) : 0,
        .accounted_ps = ps,
        .active_ps = mddi_timeline_active_ps(&c->time, ps),
    };
}

static bool host_irq(const MddiBoard *board)
{
    return board->controller.r.irq_status & board->controller.r.irq_enable;
}

static void host_settle(MddiBoard *board)
{
    mddi_sync_watch(&board->controller);
    mddi_controller_count_bits(&board->controller);
}

const MddiHostType mddi_reference_host = {
    .has_phy = true,
    .init = host_init,
    .reset = host_reset,
    .set_clock = host_set_clock,
    .read = host_read,
    .write = host_write,
    .next_event = host_next_event,
    .fill = host_fill,
    .update = host_update,
    .status = host_status,
    .irq = host_irq,
    .settle = host_settle,
};
