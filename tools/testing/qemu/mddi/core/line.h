/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: one line as a list of transitions
 *
 * Times are in ticks from the start of a packet or a waveform. A tick is chosen
 * so that both half a clock and a picosecond are whole numbers of them.
 */

#ifndef MDDI_LINE_H
#define MDDI_LINE_H

#include "base.h"

/* Later than any transition, with room to add a delay. */
#define MDDI_NO_EDGE (INT64_MAX / 2)

static inline int64_t mddi_clock_ticks(MddiRate rate)
{
    return 2 * rate.ps;
}

static inline int64_t mddi_ticks(MddiRate rate, int64_t ps)
{
    return 2 * (int64_t)rate.per * ps;
}

static inline int64_t mddi_ticks_to_ps(MddiRate rate, int64_t ticks)
{
    return mddi_div_down(ticks + (int64_t)rate.per, 2 * rate.per);
}

/* Its storage needs this many places beside those of the coded bits. */
#define MDDI_LINE_SPARE 4

typedef struct MddiLine {
    bool level; /* before the first edge */
    size_t count;
    int64_t *edges; /* in order, and then MDDI_NO_EDGE */
} MddiLine;

static inline MddiLine mddi_line(int64_t *storage, bool level)
{
    *storage = MDDI_NO_EDGE;
    return (MddiLine) { .level = level, .edges = storage };
}

/* Adds a transition at @time, which is after all others, if @wanted. */
static inline void mddi_line_add(MddiLine *line, int64_t time, bool wanted)
{
    line->edges[line->count] = time;
    line->count += wanted;
    line->edges[line->count] = MDDI_NO_EDGE;
}

/* A second driver fights the first, which makes the level wrong. */
void mddi_line_contend(MddiLine *line, int64_t from, int64_t to);

/*
 * Data-strobe coding (EP 1 629 654, VI) of @clocks clocks on @pairs lines. From
 * clock @alone on, the strobe toggles whatever Data0 does.
 */
void mddi_line_encode(MddiLine *strobe, MddiLine *data, unsigned pairs,
                      const uint8_t *bytes, size_t clocks, size_t alone,
                      int64_t clock_ticks);

/* Watches a line from @delay further down, and only moves forward in time. */
typedef struct MddiProbe {
    const int64_t *edge;
    int64_t delay;
    int64_t last; /* the edge that it passed most recently */
    bool level;
} MddiProbe;

static inline MddiProbe mddi_probe(const MddiLine *line, int64_t delay)
{
    return (MddiProbe) { line->edges, delay, -MDDI_NO_EDGE, line->level };
}

static inline int64_t mddi_probe_next(const MddiProbe *probe)
{
    return *probe->edge + probe->delay;
}

static inline bool mddi_probe_done(const MddiProbe *probe)
{
    return *probe->edge == MDDI_NO_EDGE;
}

static inline void mddi_probe_step(MddiProbe *probe)
{
    probe->last = mddi_probe_next(probe);
    probe->level = !probe->level;
    probe->edge++;
}

/* The level at @time, after any edge at that very moment. */
static inline bool mddi_probe_at(MddiProbe *probe, int64_t time)
{
    while (mddi_probe_next(probe) <= time) {
        mddi_probe_step(probe);
    }
    return probe->level;
}

#endif
