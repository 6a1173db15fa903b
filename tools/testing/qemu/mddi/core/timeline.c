/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what any controller keeps of the link's time
 */

#include "timeline.h"

void mddi_timeline_set_state(MddiTimeline *t, MddiEnv *env, MddiState state)
{
    static const char *const names[] = {
        [MDDI_HIBERNATING] = "hibernating",
        [MDDI_WAKING] = "waking",
        [MDDI_ACTIVE] = "active",
        [MDDI_SHUTTING_DOWN] = "shutting down",
    };

    if (state == t->state) {
        return;
    }
    if (t->state == MDDI_HIBERNATING) {
        t->awake_since_ps = env->now_ps;
    } else if (state == MDDI_HIBERNATING) {
        t->active_ps += env->now_ps - t->awake_since_ps;
    }
    t->state = state;
    env->ops->trace_state(env->opaque, env->now_ps / MDDI_NS, names[state]);
}

void mddi_timeline_begin(MddiTimeline *t, const MddiEnv *env, uint64_t ps)
{
    t->start_ps = env->now_ps;
    t->end_ps = t->start_ps + ps;
}

uint64_t mddi_timeline_active_ps(const MddiTimeline *t, uint64_t ps)
{
    return t->active_ps +
           (t->state == MDDI_HIBERNATING ? 0 : ps - t->awake_since_ps);
}

void mddi_timeline_stop_clock(const MddiTimeline *t, MddiEnv *env)
{
    if (t->state != MDDI_HIBERNATING) {
        mddi_violate(env, MDDI_V_CLOCK_STOPPED,
                     "the clock stopped in link state %u", t->state);
    }
}

void mddi_timeline_cut(const MddiTimeline *t, MddiLink *link,
                       const uint8_t *packet, size_t size)
{
    uint64_t sent = (link->env->now_ps - t->start_ps) /
                    mddi_link_bytes_ps(link, 1);

    mddi_link_send_part(link, t->start_ps, packet, mddi_min(sent, size));
}

uint64_t mddi_timeline_fillers_end(const MddiTimeline *t)
{
    uint64_t each_ps = t->end_ps - t->start_ps;

    return t->fillers > (MDDI_NEVER - t->start_ps) / each_ps ?
           MDDI_NEVER : t->start_ps + t->fillers * each_ps;
}

uint64_t mddi_timeline_fill(MddiTimeline *t, MddiLink *link,
                            const uint8_t *filler, uint64_t *until_ps)
{
    uint64_t each_ps = t->end_ps - t->start_ps;
    uint64_t due, sent;

    if (*until_ps < t->end_ps || t->fillers == 1) {
        return 0;
    }
    due = mddi_min((*until_ps - t->start_ps) / each_ps, t->fillers - 1);
    sent = mddi_link_send_fillers(link, t->start_ps, filler, due);
    t->fillers -= sent;
    t->start_ps += sent * each_ps;
    t->end_ps = t->start_ps + each_ps;
    if (sent < due) {
        *until_ps = t->start_ps;
    }
    return sent;
}
