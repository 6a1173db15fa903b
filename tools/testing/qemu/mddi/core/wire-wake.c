/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: a wake-up's transitions, and what a client makes of them
 *
 * Times are at the client's end, from the moment at which the host's first edge
 * gets there. A sleeping client only looks at levels, so skew plays no part.
 */

#include "link.h"

/* Anything earlier is as good as this. */
#define LONG_AGO_PS MDDI_SECOND

typedef struct Scene {
    MddiRate rate;
    int64_t clock;
    uint64_t origin_ps;
    /* The host's strobe runs from @strobe to @end, and its Data0 to @fall. */
    int64_t strobe, fall, end;
    bool connected;
    /* The client drives Data0 from @ask to @release. */
    int64_t ask, release;
    int64_t listens;
} Scene;

static int64_t ticks_at(const Scene *s, uint64_t ps)
{
    return ps + LONG_AGO_PS < s->origin_ps ?
           mddi_ticks(s->rate, -(int64_t)LONG_AGO_PS) :
           mddi_ticks(s->rate, (int64_t)(ps - s->origin_ps));
}

static bool data0_at(const Scene *s, int64_t time)
{
    return (s->connected && time >= 0 && time < s->fall) ||
           (time >= s->ask && time < s->release);
}

/* A client that is not yet set up cannot follow short pulses. */
static bool pulse_seen(const MddiLink *link, const Scene *s, int64_t ticks)
{
    return link->client.state != MDDI_CLIENT_NEW ||
           ticks >= mddi_ticks(s->rate, MDDI_US / MDDI_FIRST_WAKE_MBPS);
}

/* It looks at Data0 on each rising edge of the strobe (the claims). */
static bool count_cycles(MddiLink *link, Scene *s)
{
    /* Both the host's drivers and its own receivers need time to settle. */
    int64_t ready = (s->listens > 0 ? s->listens : 0) +
                    mddi_ticks(s->rate, MDDI_WAKE_SETTLE_PS);
    unsigned high = 0, low = 0, asked = 0;
    bool awake = false;

    for (int64_t time = s->strobe; time < s->end; time += 2 * s->clock) {
        if (time < ready || !pulse_seen(link, s, s->clock)) {
            high = low = 0;
        } else if (data0_at(s, time)) {
            high = low ? 1 : high + 1;
            low = 0;
        } else {
            low++;
            awake |= high >= MDDI_WAKE_HIGH_CYCLES &&
                     low >= MDDI_WAKE_LOW_CYCLES;
        }
        if (link->asking && ++asked == MDDI_REQUEST_CYCLES) {
            s->release = time + s->clock;
            link->asking = false;
        }
    }
    return awake;
}

/* It times Data0 from edge to edge, up to the header's first 1 (V). */
static bool time_levels(MddiLink *link, const Scene *s)
{
    const int64_t moments[] = { s->ask, 0, s->release, s->fall };
    int64_t rise = MDDI_NO_EDGE, fall = -MDDI_NO_EDGE;

    for (size_t i = 0; i < MDDI_COUNT(moments); i++) {
        int64_t time = moments[i];
        bool before = data0_at(s, time - 1), after = data0_at(s, time);

        if (!before && after && (rise == MDDI_NO_EDGE || time > rise)) {
            rise = time;
        } else if (before && !after && time > fall) {
            fall = time;
        }
    }
    if (fall <= rise || fall <= s->listens || fall >= s->end ||
        !pulse_seen(link, s, s->clock)) {
        return false;
    }
    return mddi_client_times_fit(
        mddi_ticks_to_ps(s->rate, fall - (rise > s->listens ? rise
                                                            : s->listens)),
        mddi_ticks_to_ps(s->rate, s->end - fall), rise == s->ask && rise < 0);
}

static void show(MddiLink *link, const Scene *s, uint64_t one_way_ps)
{
    MddiWaveform *waveform = &link->waveform;
    uint64_t start_ps = link->wake.start_ps;
    bool level = false;

    if (!waveform->open) {
        return;
    }
    mddi_waveform_set(waveform, MDDI_HOST_OE, start_ps - MDDI_DRIVER_ON_PS,
                      true);
    mddi_waveform_set(waveform, MDDI_HOST_DATA, start_ps, true);
    mddi_waveform_set(waveform, MDDI_HOST_DATA,
                      start_ps + mddi_ticks_to_ps(s->rate, s->fall), false);
    for (int64_t time = s->strobe; time < s->end; time += s->clock) {
        level = !level;
        mddi_waveform_set(waveform, MDDI_STROBE,
                          start_ps + mddi_ticks_to_ps(s->rate, time), level);
    }
    if (link->asked_in_wake) {
        uint64_t from_ps = link->asked_ps + one_way_ps;
        uint64_t to_ps = s->origin_ps + one_way_ps +
                         mddi_ticks_to_ps(s->rate, s->release < s->end ?
                                                   s->release : s->end);

        mddi_waveform_set(waveform, MDDI_CLIENT_OE, from_ps - MDDI_DRIVER_ON_PS,
                          true);
        mddi_waveform_set(waveform, MDDI_CLIENT_DATA, from_ps, s->connected);
        mddi_waveform_set(waveform, MDDI_CLIENT_OE, to_ps, false);
        mddi_waveform_set(waveform, MDDI_CLIENT_DATA, to_ps, false);
    }
}

bool mddi_wire_wake(MddiLink *link)
{
    const MddiSettings *settings = &link->env->settings;
    uint64_t one_way_ps = mddi_cable_round_trip_ps(settings) / 2;
    const MddiWake *wake = &link->wake;
    Scene s = {
        .rate = wake->rate,
        .clock = mddi_clock_ticks(wake->rate),
        .origin_ps = wake->start_ps + one_way_ps,
        .strobe = mddi_ticks(wake->rate, wake->settle_ps),
        .connected = mddi_link_live_pairs(link) & 1,
        .ask = MDDI_NO_EDGE,
        .release = MDDI_NO_EDGE,
    };
    bool recognised;

    s.fall = s.strobe + 2 * s.clock * wake->high_cycles;
    s.end = s.fall + 2 * s.clock * wake->low_cycles;
    s.listens = ticks_at(&s, link->client.listens_ps + one_way_ps);
    if (link->asked_in_wake) {
        s.ask = ticks_at(&s, link->asked_ps);
    }
    if (link->asked_in_wake && settings->timed_wake_up) {
        s.release = ticks_at(&s, link->asked_ps + MDDI_TIMED_PULSE_PS);
    }
    recognised = settings->timed_wake_up ? time_levels(link, &s)
                                         : count_cycles(link, &s);
    link->env->budget -= MDDI_CLOCK_COST * (wake->high_cycles +
                                            wake->low_cycles);
    show(link, &s, one_way_ps);
    return recognised;
}
