/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: one line as a list of transitions
 */

#include "line.h"

/* Two transitions at one moment are none. */
static void toggle(MddiLine *line, int64_t time)
{
    int64_t *at = line->edges;
    size_t behind;

    while (*at < time) {
        at++;
    }
    behind = line->edges + line->count - at;
    if (*at == time) {
        memmove(at, at + 1, behind * sizeof(*at));
        line->count--;
    } else {
        memmove(at + 1, at, (behind + 1) * sizeof(*at));
        *at = time;
        line->count++;
    }
}

void mddi_line_contend(MddiLine *line, int64_t from, int64_t to)
{
    if (from < to) {
        toggle(line, from);
        toggle(line, to);
    }
}

void mddi_line_encode(MddiLine *strobe, MddiLine *data, unsigned pairs,
                      const uint8_t *bytes, size_t clocks, size_t alone,
                      int64_t clock_ticks)
{
    for (unsigned pair = 0; pair < pairs; pair++) {
        MddiLine line = data[pair], other = *strobe;
        bool level = line.level;

        for (size_t n = 0, bit = pair; n < clocks; n++, bit += pairs) {
            bool changes = level ^ (bytes[bit / 8] >> bit % 8 & 1);

            mddi_line_add(&line, n * clock_ticks, changes);
            if (!pair) {
                mddi_line_add(&other, n * clock_ticks, !changes || n >= alone);
            }
            level ^= changes;
        }
        data[pair] = line;
        *strobe = other;
    }
}
