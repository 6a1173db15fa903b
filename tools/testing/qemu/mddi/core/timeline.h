/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what any controller keeps of the link's time
 *
 * Each activity on the wire begins at the exact end of the one before, however
 * late the model gets to run.
 */

#ifndef MDDI_TIMELINE_H
#define MDDI_TIMELINE_H

#include "link.h"

/* As the reference controller's STATUS shows it. */
typedef enum MddiState {
    MDDI_HIBERNATING,
    MDDI_WAKING,
    MDDI_ACTIVE,
    MDDI_SHUTTING_DOWN,
} MddiState;

typedef struct MddiTimeline {
    MddiState state;
    uint64_t awake_since_ps, active_ps;
    /* Of the present activity. In a run of fillers, of the one on the wire. */
    uint64_t start_ps, end_ps;
    uint64_t fillers; /* left in such a run, with the one on the wire */
} MddiTimeline;

void mddi_timeline_set_state(MddiTimeline *t, MddiEnv *env, MddiState state);
void mddi_timeline_begin(MddiTimeline *t, const MddiEnv *env, uint64_t ps);

/* The time awake until @ps. */
uint64_t mddi_timeline_active_ps(const MddiTimeline *t, uint64_t ps);

/* Blames a host whose clock stops now, unless the link hibernates. */
void mddi_timeline_stop_clock(const MddiTimeline *t, MddiEnv *env);

/* A reset cuts the packet on the wire short. */
void mddi_timeline_cut(const MddiTimeline *t, MddiLink *link,
                       const uint8_t *packet, size_t size);

/* Equal fillers are accounted when somebody looks. The last is an event. */
uint64_t mddi_timeline_fillers_end(const MddiTimeline *t);

/*
 * Sends the others that end by @until_ps, and returns their number. If the
 * budget runs out, @until_ps becomes the time reached.
 */
uint64_t mddi_timeline_fill(MddiTimeline *t, MddiLink *link,
                            const uint8_t *filler, uint64_t *until_ps);

#endif
