/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the reference controller's link states
 */

#include "controller.h"

static void set_state(MddiController *c, MddiState state)
{
    mddi_controller_count_bits(c);
    mddi_timeline_set_state(&c->time, c->env, state);
    c->phy->state = state;
}

static void begin(MddiController *c, MddiActivity activity, uint64_t ps)
{
    c->activity = activity;
    mddi_timeline_begin(&c->time, c->env, ps);
}

void mddi_controller_send(MddiController *c)
{
    if (c->link->phy) {
        mddi_mapping_end_packet(c->link->phy, c->packet, c->size);
    } else {
        mddi_link_send(c->link, c->time.start_ps, c->packet, c->size);
    }
}

static void begin_packet(MddiController *c, MddiActivity activity)
{
    MddiFraming *f = &c->r.framing;
    MddiPhy *phy = c->link->phy;

    f->just_begun = mddi_packet_type(c->packet) == MDDI_HEADER && !f->count;
    if (activity != MDDI_DO_FILLERS) {
        mddi_framing_take(f, c->size);
    }
    begin(c, activity,
          phy ? mddi_mapping_begin_packet(phy, c->packet, c->size)
              : mddi_link_bytes_ps(c->link, c->size));
}

/* Whether the activity is a mapped PHY's, and lasts while that is busy. */
static bool phy_leads(const MddiController *c)
{
    return c->link->phy &&
           (c->activity == MDDI_DO_WAKE || c->activity == MDDI_DO_WINDOW ||
            c->activity == MDDI_DO_SLEEP);
}

void mddi_controller_init(MddiController *c, MddiEnv *env, MddiLink *link,
                          MddiPhyPort *phy)
{
    env->last_address = UINT64_MAX;
    c->env = env;
    c->link = link;
    c->phy = phy;
    c->in_reset = true;
    c->abort_ps = MDDI_NEVER;
}

void mddi_controller_raise(MddiController *c, uint32_t irq)
{
    if (!mddi_fault_strikes(&c->env->faults, MDDI_FAULT_LOSE_IRQ)) {
        c->r.irq_status |= irq;
    }
}

void mddi_controller_set_clock(MddiController *c, bool on)
{
    if (c->clock_on && !on) {
        mddi_timeline_stop_clock(&c->time, c->env);
    }
    c->clock_on = on;
}

void mddi_controller_set_reset(MddiController *c, bool asserted)
{
    if (asserted && !c->in_reset) {
        if (c->link->phy) {
            mddi_mapping_release(c->link->phy);
        } else if (c->activity == MDDI_DO_HEADER ||
                   c->activity == MDDI_DO_SHUTDOWN ||
                   c->activity == MDDI_DO_DESCRIPTOR) {
            mddi_timeline_cut(&c->time, c->link, c->packet, c->size);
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

static uint8_t pairs_in_use(const MddiController *c)
{
    const unsigned *pairs = c->link->mode.pairs;

    if (c->link->phy) {
        return (1 << c->link->phy->lanes) - 1;
    }
    return (1 << mddi_max(pairs[MDDI_FORWARD], pairs[MDDI_REVERSE])) - 1;
}

static void check_enables(MddiController *c)
{
    if (pairs_in_use(c) & ~c->phy->pairs_on) {
        mddi_violate(c->env, MDDI_V_PHY_OFF,
                     "TYPE was 0x%x with pairs 0x%02x enabled", c->r.type,
                     c->phy->pairs_on);
    }
}

/* Takes over the rate, TYPE and ERROR_CODE. Returns whether TYPE changed. */
static bool take_mode(MddiController *c)
{
    MddiMode mode = {
        .rate = c->phy->locked ? c->phy->rate : c->link->mode.rate,
        .pairs = { 1 << (c->r.type & 3), 1 << (c->r.type >> 4) },
        .code = c->r.error_code,
        .lanes = c->link->mode.lanes,
    };
    bool changed = memcmp(mode.pairs, c->link->mode.pairs, sizeof(mode.pairs));

    mddi_link_set_mode(c->link, &mode);
    return changed;
}

static void begin_wake(MddiController *c)
{
    const uint64_t tick_ps = MDDI_REFERENCE_PS;
    const MddiControllerRegs *r = &c->r;
    uint64_t ps;

    take_mode(c);
    c->r.request = false;
    set_state(c, MDDI_WAKING);
    if (c->link->phy) {
        begin(c, MDDI_DO_WAKE, 0);
        mddi_mapping_begin_wake(c->link->phy);
        return;
    }
    check_enables(c);
    if (r->ctrl & MDDI_CTRL_TIMED) {
        ps = mddi_link_begin_timed_wake(c->link, r->wake_high * tick_ps,
                                        r->wake_low * tick_ps);
    } else {
        ps = mddi_link_begin_wake(c->link, r->wake_settle * tick_ps,
                                  r->wake_high, r->wake_low);
    }
    begin(c, MDDI_DO_WAKE, ps);
}

static void command_wake(MddiController *c)
{
    switch (c->time.state) {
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
    if (c->time.state != MDDI_ACTIVE) {
        mddi_violate(c->env, MDDI_V_SHUTDOWN_NOT_ACTIVE,
                     "SHUTDOWN came in link state %u", c->time.state);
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
                          c->time.end_ps : c->env->now_ps + MDDI_REFERENCE_PS;
        }
        break;
    default:
        mddi_violate(c->env, MDDI_V_BAD_COMMAND, "there is no command 0x%x",
                     command);
    }
}

static void follow_type(MddiController *c)
{
    MddiFraming *f = &c->r.framing;

    if (take_mode(c)) {
        check_enables(c);
        if (f->periodic) {
            mddi_violate(c->env, MDDI_V_TYPE_PERIODIC,
                         "TYPE became 0x%x inside a sub-frame", c->r.type);
        }
    }
    f->header_due |= c->r.type_written && !f->periodic;
    c->r.type_written = false;
}

static void begin_sleep(MddiController *c)
{
    if (c->link->phy) {
        begin(c, MDDI_DO_SLEEP, 0);
        mddi_mapping_begin_sleep(c->link->phy);
    } else {
        begin(c, MDDI_DO_SLEEP,
              mddi_link_begin_sleep(c->link, c->r.sleep & 0xff,
                                    c->r.sleep >> 8));
    }
}

/* The wire is free, and the link is not hibernating. */
static void begin_next(MddiController *c)
{
    const MddiFraming *f = &c->r.framing;
    uint32_t room;

    follow_type(c);
    room = f->header_due || f->lead_in ? 0 :
           f->periodic ? f->left : MDDI_ANY_ROOM;
    if (c->time.state == MDDI_SHUTTING_DOWN && room) {
        c->size = mddi_packet_seal(c->packet, MDDI_SHUTDOWN, MDDI_MIN_SIZE);
        mddi_packet_mark(c->packet, c->link->mode.code);
        begin_packet(c, MDDI_DO_SHUTDOWN);
    } else if (c->time.state == MDDI_ACTIVE &&
               mddi_rings_begin_packet(c, &room)) {
        begin_packet(c, MDDI_DO_DESCRIPTOR);
    } else if (f->header_due) {
        mddi_framing_build_header(c, false);
        begin_packet(c, MDDI_DO_HEADER);
    } else if (!c->link->phy) {
        c->time.fillers = mddi_framing_build_fillers(c, room ?: f->left);
        begin_packet(c, MDDI_DO_FILLERS);
    }
}

/* The same on a mapped PHY, which may not be ready, and whose lines rest. */
static void begin_next_mapped(MddiController *c, MddiPhy *phy)
{
    if (phy->stopped && c->time.state == MDDI_SHUTTING_DOWN) {
        begin_sleep(c);
    } else if (c->phy->locked && !phy->stopped && !mddi_phy_busy(phy)) {
        begin_next(c);
    }
    if (c->activity == MDDI_DO_NOTHING) {
        mddi_mapping_rest(phy);
    }
}

void mddi_controller_stop_fillers(MddiController *c)
{
    c->time.fillers = 1;
}

static void end_activity(MddiController *c)
{
    MddiActivity ended = c->activity;

    c->activity = MDDI_DO_NOTHING;
    switch (ended) {
    case MDDI_DO_WAKE:
        mddi_link_end_wake(c->link);
        mddi_framing_wake(&c->r.framing);
        set_state(c, MDDI_ACTIVE);
        mddi_controller_raise(c, MDDI_IRQ_AWAKE);
        break;
    case MDDI_DO_HEADER:
        mddi_controller_send(c);
        break;
    case MDDI_DO_DESCRIPTOR:
        if (c->link->phy && mddi_packet_type(c->packet) == MDDI_ENCAPSULATION) {
            c->activity = MDDI_DO_WINDOW;
            mddi_mapping_begin_window(c->link->phy, c->packet);
            break;
        }
        /* fall through */
    case MDDI_DO_WINDOW:
        mddi_rings_end_packet(c);
        break;
    case MDDI_DO_FILLERS:
        mddi_link_send_fillers(c->link, c->time.start_ps, c->packet, 1);
        mddi_framing_take(&c->r.framing, c->size);
        break;
    case MDDI_DO_SHUTDOWN:
        mddi_controller_send(c);
        begin_sleep(c);
        break;
    case MDDI_DO_SLEEP:
        mddi_link_end_sleep(c->link);
        set_state(c, MDDI_HIBERNATING);
        mddi_controller_raise(c, MDDI_IRQ_ASLEEP);
        break;
    case MDDI_DO_NOTHING:
        break;
    }
}

static uint64_t activity_end(const MddiController *c)
{
    if (phy_leads(c)) {
        return mddi_phy_busy(c->link->phy) ? MDDI_NEVER : c->env->now_ps;
    }
    if (c->activity != MDDI_DO_FILLERS) {
        return c->activity == MDDI_DO_NOTHING ? MDDI_NEVER : c->time.end_ps;
    }
    return mddi_timeline_fillers_end(&c->time);
}

/* An ABORT lets a window finish, whose end nobody knows beforehand. */
static uint64_t abort_time(const MddiController *c)
{
    return c->activity == MDDI_DO_WINDOW ? MDDI_NEVER : c->abort_ps;
}

uint64_t mddi_controller_next_event(const MddiController *c)
{
    return mddi_min(mddi_min(activity_end(c), abort_time(c)),
                    mddi_min(mddi_rings_next_event(c),
                             mddi_sync_next_event(c)));
}

uint64_t mddi_controller_fill(MddiController *c, uint64_t until_ps)
{
    if (c->activity == MDDI_DO_FILLERS) {
        uint64_t sent = mddi_timeline_fill(&c->time, c->link, c->packet,
                                           &until_ps);

        mddi_framing_take(&c->r.framing, sent * c->size);
        c->phy->busy_until_ps = c->time.end_ps;
    }
    return until_ps;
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
    c->phy->pairs_in_use = c->time.state == MDDI_HIBERNATING ?
                           0 : pairs_in_use(c);
    c->phy->busy_until_ps = c->activity == MDDI_DO_NOTHING ? 0 : c->time.end_ps;
}

void mddi_controller_update(MddiController *c)
{
    uint64_t now_ps = c->env->now_ps;

    c->link->drivers_on = c->phy->drivers_on;
    c->link->pairs_on = c->phy->pairs_on;
    mddi_sync_watch(c);
    if (activity_end(c) <= now_ps) {
        end_activity(c);
    }
    if (c->phy->interrupt && !c->in_reset) {
        mddi_controller_raise(c, MDDI_IRQ_PHY);
    }
    c->phy->interrupt = false;
    if (c->clock_on && !c->in_reset) {
        c->r.irq_status |= MDDI_IRQ_ALL &
                           mddi_fault_bits(&c->env->faults,
                                           MDDI_FAULT_FALSE_IRQ);
    }
    if (abort_time(c) <= now_ps) {
        mddi_rings_abort(c);
        c->abort_ps = MDDI_NEVER;
        c->r.aborting = false;
        mddi_controller_raise(c, MDDI_IRQ_ABORTED);
    }

    if (c->time.state == MDDI_HIBERNATING) {
        take_mode(c);
        watch_request(c);
    } else if (c->activity == MDDI_DO_NOTHING && c->link->phy) {
        begin_next_mapped(c, c->link->phy);
    } else if (c->activity == MDDI_DO_NOTHING && c->phy->locked) {
        begin_next(c);
    } else if (c->activity == MDDI_DO_FILLERS &&
               (c->time.state != MDDI_ACTIVE || !c->phy->locked ||
                mddi_rings_have_work(c))) {
        mddi_controller_stop_fillers(c);
    }
    mddi_controller_count_bits(c);
    update_outputs(c);
}

uint64_t mddi_controller_accounted_ps(const MddiController *c)
{
    return c->activity == MDDI_DO_NOTHING ? c->env->now_ps : c->time.start_ps;
}

void mddi_controller_count_bits(MddiController *c)
{
    if (c->link->phy) {
        mddi_mapping_count_bits(c->link->phy, mddi_controller_accounted_ps(c));
    }
}
