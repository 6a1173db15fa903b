/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: wake-ups, shutdowns and the client's requests for service
 */

#include "link.h"

#define ANSWER_LIMIT_PS MDDI_MS

static uint64_t one_way_ps(const MddiLink *link)
{
    return mddi_cable_round_trip_ps(&link->env->settings) / 2;
}

static uint64_t cycles_ps(const MddiLink *link, uint64_t cycles)
{
    return mddi_clocks_to_ps(link->rate, 2 * cycles);
}

static void count_cycles(MddiLink *link, uint64_t cycles)
{
    link->env->count.link_bits += 2 * cycles * link->pairs[MDDI_FORWARD];
}

/* As far as the client can tell, the strobe stands still. */
static bool strobe_still(const MddiLink *link)
{
    const MddiWake *wake = &link->wake;

    return link->lines == MDDI_LINES_RELEASED ||
           (link->lines == MDDI_LINES_WAKING &&
            link->env->now_ps <
            wake->start_ps + wake->settle_ps + one_way_ps(link));
}

static void stop_asking(MddiLink *link)
{
    link->asking = false;
    link->arrived = false;
    link->arrival_ps = MDDI_NEVER;
    link->deadline_ps = MDDI_NEVER;
}

static void fire(MddiLink *link, MddiTrigger *trigger)
{
    if (trigger->armed) {
        /* An earlier request would still be on the cable: the same outcome. */
        link->ask_ps = link->env->now_ps +
                       (trigger->offset_ps > 0 ? trigger->offset_ps : 0);
        trigger->armed = false;
    }
}

void mddi_link_ask(MddiLink *link)
{
    link->ask |= strobe_still(link) ||
                 link->client.state == MDDI_CLIENT_CLOSING;
}

uint64_t mddi_link_next_event(const MddiLink *link)
{
    return mddi_min(link->ask_ps,
                    mddi_min(link->arrival_ps, link->deadline_ps));
}

void mddi_link_update(MddiLink *link)
{
    MddiClient *client = &link->client;
    MddiEnv *env = link->env;
    /* An armed trigger holds the client back, so that a test can time it. */
    bool news = mddi_client_has_news(client) && !link->at_wake.armed &&
                link->ask_ps == MDDI_NEVER;

    if (link->ask_ps <= env->now_ps) {
        link->ask_ps = MDDI_NEVER;
        mddi_link_ask(link);
    }
    if (!mddi_client_can_ask(client)) {
        link->ask &= client->state == MDDI_CLIENT_CLOSING;
        stop_asking(link);
    } else if ((link->ask || news) && strobe_still(link)) {
        link->ask = false;
        if (!link->asking) {
            link->asking = true;
            link->arrival_ps = env->now_ps + one_way_ps(link);
        }
    }

    if (link->arrival_ps <= env->now_ps) {
        link->arrival_ps = MDDI_NEVER;
        link->arrived = true;
        if (link->lines == MDDI_LINES_RELEASED) {
            link->deadline_ps = env->now_ps + ANSWER_LIMIT_PS + 1;
        }
    }
    if (link->deadline_ps <= env->now_ps) {
        link->deadline_ps = MDDI_NEVER;
        if (!env->faults.no_lock) {
            mddi_violate(env, MDDI_V_REQUEST_IGNORED,
                         "the client held Data0 high for 1 ms");
        }
    }
}

uint64_t mddi_link_begin_wake(MddiLink *link, uint64_t settle_ps,
                              uint32_t high_cycles, uint32_t low_cycles)
{
    MddiEnv *env = link->env;

    link->wake = (MddiWake) {
        .rate = link->rate,
        .start_ps = env->now_ps,
        .settle_ps = settle_ps,
        .high_cycles = high_cycles,
        .low_cycles = low_cycles,
    };
    link->lines = MDDI_LINES_WAKING;
    link->arrived_first = link->arrived;
    link->deadline_ps = MDDI_NEVER;
    link->contended_bits = 0;
    env->count.wake_ns = env->now_ps / MDDI_NS;
    env->count.first_pixel_ns = 0;
    fire(link, &link->at_wake);
    mddi_judge_wake(&link->judge, &link->wake, &link->client);
    return settle_ps + cycles_ps(link, high_cycles + low_cycles);
}

void mddi_link_end_wake(MddiLink *link)
{
    uint32_t cycles = link->wake.high_cycles + link->wake.low_cycles;
    MddiNoise *noise = &link->cable.noise[MDDI_FORWARD];
    MddiCounters *count = &link->env->count;

    count->wakes++;
    if (link->arrived_first) {
        count->wakes_client++;
    } else if (link->asking) {
        count->wakes_both++;
    } else {
        count->wakes_host++;
    }
    count_cycles(link, cycles);

    link->lines = MDDI_LINES_RUNNING;
    if (link->wake.high_cycles >= MDDI_REQUEST_CYCLES) {
        stop_asking(link);
    }
    /* Skew cannot hurt a steady level, but one wrong bit breaks the count. */
    mddi_noise_set(noise, link->env->settings.ber);
    if (!mddi_noise_apply(noise, NULL, 2 * cycles) && link->drivers_on) {
        mddi_client_wake(&link->client, &link->wake);
    }
}

uint64_t mddi_link_begin_sleep(MddiLink *link, uint32_t release_cycles,
                               uint32_t strobe_cycles)
{
    link->sleep_cycles = strobe_cycles;
    fire(link, &link->at_shutdown);
    mddi_judge_sleep(&link->judge, release_cycles, strobe_cycles);
    return cycles_ps(link, mddi_max(release_cycles, strobe_cycles));
}

void mddi_link_end_sleep(MddiLink *link)
{
    link->env->count.hibernations++;
    count_cycles(link, link->sleep_cycles);
    mddi_client_strobe_stopped(&link->client, link->sleep_cycles);
    mddi_link_release(link);
}

void mddi_link_release(MddiLink *link)
{
    link->lines = MDDI_LINES_RELEASED;
}
