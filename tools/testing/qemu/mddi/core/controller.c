/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's link states
 *
 * Each activity on the wire begins at the exact end of the one before, however
 * late the model gets to run.
 */

#include "controller.h"

static void set_state(MddiController *c, MddiState state)
{
    static const char *const names[] = {
        [MDDI_HIBERNATING] = "hibernating",
        [MDDI_WAKING] = "waking",
        [MDDI_ACTIVE] = "active",
        [MDDI_SHUTTING_DOWN] = "shutting down",
    };
    MddiEnv *env = c->env;

    if (state == c->state) {
        return;
    }
    if (c->state == MDDI_HIBERNATING) {
        c->awake_since_ps = env->now_ps;
    } else if (state == MDDI_HIBERNATING) {
        c->active_ps += env->now_ps - c->awake_since_ps;
    }
    c->state = state;
    env->ops->trace_state(env->opaque, env->now_ps / MDDI_NS, names[state]);
}

static void begin(MddiController *c, MddiActivity activity, uint64_t ps)
{
    c->activity = activity;
    c->start_ps = c->env->now_ps;
    c->end_ps = c->start_ps + ps;
}

static void begin_packet(MddiController *c, MddiActivity activity)
{
    c->r.after_header = mddi_packet_type(c->packet) == MDDI_HEADER;
    begin(c, activity, mddi_link_bytes_ps(c->link, c->size));
}

void mddi_controller_init(MddiController *c, MddiEnv *env, MddiLink *link,
                          MddiPhyPort *phy)
{
    c->env = env;
    c->link = link;
    c->phy = phy;
    c->in_reset = true;
    c->abort_ps = MDDI_NEVER;
}

void mddi_controller_raise(MddiController *c, uint32_t irq)
{
    if (!mddi_take(&c->env->faults.lose_irq)) {
        c->r.irq_status |= irq;
    }
}

void mddi_controller_set_clock(MddiController *c, bool on)
{
    if (c->clock_on && !on && c->state != MDDI_HIBERNATING) {
        mddi_violate(c->env, MDDI_V_CLOCK_STOPPED,
                     "the clock stopped in link state %u", c->state);
    }
    c->clock_on = on;
}

void mddi_controller_set_reset(MddiController *c, bool asserted)
{
    if (asserted && !c->in_reset) {
        if (c->activity == MDDI_DO_HEADER || c->activity == MDDI_DO_SHUTDOWN ||
            c->activity == MDDI_DO_DESCRIPTOR) {
            uint64_t sent = (c->env->now_ps - c->start_ps) /
                            mddi_link_bytes_ps(c->link, 1);

            mddi_link_send_part(c->link, c->packet, mddi_min(sent, c->size));
        }
        mddi_link_release(c->link);
        memset(&c->r, 0, sizeof(c->r));
        c->activity = MDDI_DO_NOTHING;
        c->abort_ps = MDDI_NEVER;
        set_state(c, MDDI_HIBERNATING);
        c->env->count.resets++;
    }
    c->in_reset = asserted;
}

static bool phy_ready(const MddiController *c)
{
    return c->phy->locked && c->phy->drivers_on;
}

static void begin_wake(MddiController *c)
{
    uint64_t settle_ps = (uint64_t)c->r.wake_settle * MDDI_REFERENCE_PS;

    c->link->rate = c->phy->rate;
    c->r.request = false;
    set_state(c, MDDI_WAKING);
    begin(c, MDDI_DO_WAKE, mddi_link_begin_wake(c->link, settle_ps,
                                                c->r.wake_high, c->r.wake_low));
}

static void command_wake(MddiController *c)
{
    switch (c->state) {
    case MDDI_HIBERNATING:
        if (phy_ready(c)) {
            begin_wake(c);
        } else {
            mddi_violate(c->env, MDDI_V_PHY_NOT_READY,
                         "WAKE came while the PHY was %s",
                         c->phy->drivers_on ? "not locked" : "off");
        }
        break;
    case MDDI_WAKING:
        break;
    case MDDI_ACTIVE:
        mddi_controller_raise(c, MDDI_IRQ_AWAKE);
        break;
    case MDDI_SHUTTING_DOWN:
        mddi_violate(c->env, MDDI_V_WAKE_IN_SHUTDOWN,
                     "WAKE came before the link had reached hibernation");
        break;
    }
}

static void command_shutdown(MddiController *c)
{
    if (c->state != MDDI_ACTIVE) {
        mddi_violate(c->env, MDDI_V_SHUTDOWN_NOT_ACTIVE,
                     "SHUTDOWN came in link state %u", c->state);
        return;
    }
    for (unsigned i = 0; i < MDDI_RINGS; i++) {
        if (!mddi_ring_empty(&c->r.rings[i])) {
            mddi_violate(c->env, MDDI_V_SHUTDOWN_BUSY,
                         "SHUTDOWN came with descriptors in ring %u", i);
        }
    }
    set_state(c, MDDI_SHUTTING_DOWN);
}

void mddi_controller_command(MddiController *c, uint32_t command)
{
    switch (command) {
    case MDDI_COMMAND_WAKE:
        command_wake(c);
        break;
    case MDDI_COMMAND_SHUTDOWN:
        command_shutdown(c);
        break;
    case MDDI_COMMAND_ABORT:
        if (!c->r.aborting) {
            c->r.aborting = true;
            c->abort_ps = c->activity == MDDI_DO_DESCRIPTOR ?
                          c->end_ps : c->env->now_ps + MDDI_REFERENCE_PS;
        }
        break;
    default:
        mddi_violate(c->env, MDDI_V_BAD_COMMAND, "there is no command 0x%x",
                     command);
    }
}

void mddi_controller_build_header(MddiController *c)
{
    MddiHeader header = {
        .version = c->r.version,
        .media_frame_count = c->r.media_frames++,
    };

    c->size = mddi_build_header(c->packet, &header);
}

/* The wire is free, and the link is not hibernating. */
static void begin_next(MddiController *c)
{
    c->link->rate = c->phy->rate;
    if (c->r.header_due) {
        c->r.header_due = false;
        mddi_controller_build_header(c);
        begin_packet(c, MDDI_DO_HEADER);
    } else if (c->state == MDDI_SHUTTING_DOWN) {
        c->size = mddi_packet_seal(c->packet, MDDI_SHUTDOWN, MDDI_MIN_SIZE);
        begin_packet(c, MDDI_DO_SHUTDOWN);
    } else if (mddi_rings_begin_packet(c)) {
        begin_packet(c, MDDI_DO_DESCRIPTOR);
    } else {
        c->r.after_header = false;
        begin(c, MDDI_DO_FILLERS, mddi_link_bytes_ps(c->link, MDDI_MIN_SIZE));
    }
}

static void end_activity(MddiController *c)
{
    MddiActivity ended = c->activity;

    c->activity = MDDI_DO_NOTHING;
    switch (ended) {
    case MDDI_DO_WAKE:
        mddi_link_end_wake(c->link);
        c->r.header_due = true;
        set_state(c, MDDI_ACTIVE);
        mddi_controller_raise(c, MDDI_IRQ_AWAKE);
        break;
    case MDDI_DO_HEADER:
        mddi_link_send(c->link, c->start_ps, c->packet, c->size);
        break;
    case MDDI_DO_DESCRIPTOR:
        mddi_rings_end_packet(c);
        break;
    case MDDI_DO_LAST_FILLER:
        mddi_link_send_fillers(c->link, c->start_ps, 1);
        break;
    case MDDI_DO_SHUTDOWN:
        mddi_link_send(c->link, c->start_ps, c->packet, c->size);
        begin(c, MDDI_DO_SLEEP,
              mddi_link_begin_sleep(c->link, c->r.sleep & 0xff,
                                    c->r.sleep >> 8));
        break;
    case MDDI_DO_SLEEP:
        mddi_link_end_sleep(c->link);
        set_state(c, MDDI_HIBERNATING);
        mddi_controller_raise(c, MDDI_IRQ_ASLEEP);
        break;
    case MDDI_DO_NOTHING:
    case MDDI_DO_FILLERS:
        break;
    }
}

static uint64_t activity_end(const MddiController *c)
{
    return c->activity == MDDI_DO_NOTHING || c->activity == MDDI_DO_FILLERS ?
           MDDI_NEVER : c->end_ps;
}

uint64_t mddi_controller_next_event(const MddiController *c)
{
    return mddi_min(activity_end(c), c->abort_ps);
}

uint64_t mddi_controller_fill(MddiController *c, uint64_t until_ps)
{
    uint64_t each_ps = c->end_ps - c->start_ps;
    uint64_t due, sent;

    if (c->activity != MDDI_DO_FILLERS || until_ps < c->end_ps) {
        return until_ps;
    }
    due = (until_ps - c->start_ps) / each_ps;
    sent = mddi_link_send_fillers(c->link, c->start_ps, due);
    c->start_ps += sent * each_ps;
    c->end_ps = c->start_ps + each_ps;
    c->phy->busy_until_ps = c->end_ps;
    return sent < due ? c->start_ps : until_ps;
}

static void watch_request(MddiController *c)
{
    bool request = mddi_link_requested(c->link);

    if (!c->clock_on || c->in_reset) {
        return;
    }
    if (request && !c->r.request) {
        mddi_controller_raise(c, MDDI_IRQ_REQUEST);
    }
    c->r.request = request;
    if (request && c->r.ctrl & MDDI_CTRL_ANSWER && phy_ready(c)) {
        begin_wake(c);
    }
}

static void update_outputs(MddiController *c)
{
    bool level = c->r.irq_status & c->r.irq_enable;
    MddiEnv *env = c->env;

    c->phy->in_use = c->state != MDDI_HIBERNATING;
    c->phy->changing_state = c->phy->in_use && c->state != MDDI_ACTIVE;
    c->phy->busy_until_ps = c->activity == MDDI_DO_NOTHING ? 0 : c->end_ps;
    if (level != c->irq_level) {
        c->irq_level = level;
        env->count.interrupts += level;
        env->ops->set_irq(env->opaque, level);
    }
}

void mddi_controller_update(MddiController *c)
{
    uint64_t now_ps = c->env->now_ps;

    c->link->drivers_on = c->phy->drivers_on;
    if (activity_end(c) <= now_ps) {
        end_activity(c);
    }
    if (c->abort_ps <= now_ps) {
        mddi_rings_abort(c);
        c->abort_ps = MDDI_NEVER;
        c->r.aborting = false;
        mddi_controller_raise(c, MDDI_IRQ_ABORTED);
    }

    if (c->state == MDDI_HIBERNATING) {
        watch_request(c);
    } else if (c->activity == MDDI_DO_NOTHING && c->phy->locked) {
        begin_next(c);
    } else if (c->activity == MDDI_DO_FILLERS &&
               (c->state != MDDI_ACTIVE || !c->phy->locked ||
                mddi_rings_have_work(c))) {
        c->activity = MDDI_DO_LAST_FILLER;
    }
    update_outputs(c);
}

uint64_t mddi_controller_accounted_ps(const MddiController *c)
{
    return c->activity == MDDI_DO_NOTHING ? c->env->now_ps : c->start_ps;
}

uint64_t mddi_controller_active_ps(const MddiController *c)
{
    if (c->state == MDDI_HIBERNATING) {
        return c->active_ps;
    }
    return c->active_ps + mddi_controller_accounted_ps(c) - c->awake_since_ps;
}
