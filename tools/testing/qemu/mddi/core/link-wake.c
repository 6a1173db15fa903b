/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: wake-ups, shutdowns and the client's requests for service
 */

#include "link.h"

#define ANSWER_LIMIT_PS MDDI_MS
#define TIMED_ANSWER_LIMIT_PS (50 * MDDI_US)

/* A timed client may begin a pulse until Data0 has been high for this long. */
#define TIMED_LATEST_PS (50 * MDDI_US)
#define TIMED_RETRY_PS MDDI_MS

static uint64_t one_way_ps(const MddiLink *link)
{
    return mddi_cable_round_trip_ps(&link->env->settings) / 2;
}

static uint64_t cycles_ps(const MddiLink *link, uint64_t cycles)
{
    return mddi_clocks_to_ps(link->mode.rate, 2 * cycles);
}

static void count_cycles(MddiLink *link, uint64_t cycles)
{
    link->env->count.link_bits += 2 * cycles * link->mode.pairs[MDDI_FORWARD];
}

static bool timed_client(const MddiLink *link)
{
    return link->env->settings.timed_wake_up && !link->phy;
}

/* As far as the client can tell, it is not too late to ask. */
static bool may_ask(const MddiLink *link)
{
    const MddiWake *wake = &link->wake;
    uint64_t unseen_ps = timed_client(link) ? TIMED_LATEST_PS : wake->settle_ps;

    return link->lines == MDDI_LINES_RELEASED ||
           (link->lines == MDDI_LINES_WAKING &&
            link->env->now_ps < wake->start_ps + unseen_ps + one_way_ps(link));
}

static void start_asking(MddiLink *link)
{
    MddiEnv *env = link->env;

    link->asking = true;
    link->asked_ps = env->now_ps;
    link->asked_in_wake = link->lines == MDDI_LINES_WAKING;
    if (link->phy || !(env->settings.dead_pairs & 1)) {
        link->arrival_ps = env->now_ps + one_way_ps(link);
    }
    if (timed_client(link)) {
        link->pulse_end_ps = env->now_ps + MDDI_TIMED_PULSE_PS;
    }
}

static void stop_asking(MddiLink *link)
{
    link->asking = false;
    link->arrived = false;
    link->pulse_end_ps = MDDI_NEVER;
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

/* A client without an oscillator gets to the shutdown packet late. */
static bool closing(const MddiLink *link)
{
    return link->client.state == MDDI_CLIENT_CLOSING || link->phy_closing;
}

void mddi_link_ask(MddiLink *link)
{
    link->ask |= may_ask(link) || closing(link);
}

/* A time that has passed is no event, though it may still be waited on. */
static uint64_t ahead(const MddiLink *link, uint64_t ps)
{
    return ps > link->env->now_ps ? ps : MDDI_NEVER;
}

uint64_t mddi_link_next_event(const MddiLink *link)
{
    uint64_t ps = mddi_min(link->ask_ps, link->pulse_end_ps);

    ps = mddi_min(ps, mddi_min(link->arrival_ps, link->deadline_ps));
    return mddi_min(ps, mddi_min(ahead(link, link->alarm_ps),
                                 ahead(link, link->retry_ps)));
}

static void update_client(MddiLink *link)
{
    MddiClient *client = &link->client;
    uint64_t now_ps = link->env->now_ps;
    bool alarm = link->alarm_ps <= now_ps, news;

    if (link->pulse_end_ps <= now_ps) {
        stop_asking(link);
        if (link->lines == MDDI_LINES_RELEASED) {
            link->retry_ps = now_ps + TIMED_RETRY_PS;
        }
    }
    /* An armed trigger holds the client back, so that a test can time it. */
    news = mddi_client_has_news(client) && !link->at_wake.armed &&
           link->ask_ps == MDDI_NEVER && link->retry_ps <= now_ps;
    if (link->ask_ps <= now_ps) {
        link->ask_ps = MDDI_NEVER;
        mddi_link_ask(link);
    }
    if (link->no_wake_line || !mddi_client_can_ask(client)) {
        link->ask &= closing(link);
        stop_asking(link);
    } else if ((link->ask || alarm || news) && may_ask(link)) {
        link->ask = false;
        link->alarm_ps = alarm ? MDDI_NEVER : link->alarm_ps;
        if (!link->asking) {
            start_asking(link);
        }
    }
}

void mddi_link_update(MddiLink *link)
{
    MddiEnv *env = link->env;
    uint64_t limit_ps = timed_client(link) ? TIMED_ANSWER_LIMIT_PS
                                           : ANSWER_LIMIT_PS;

    update_client(link);
    if (link->arrival_ps <= env->now_ps) {
        link->arrival_ps = MDDI_NEVER;
        link->arrived = true;
        if (link->lines == MDDI_LINES_RELEASED) {
            link->deadline_ps = env->now_ps + limit_ps + 1;
        }
    }
    if (link->deadline_ps <= env->now_ps) {
        link->deadline_ps = MDDI_NEVER;
        if (!env->faults.pending[MDDI_FAULT_NO_LOCK] &&
            link->client.state != MDDI_CLIENT_NEW) {
            mddi_violate(env, MDDI_V_REQUEST_IGNORED,
                         "the client asked for service for %" PRIu64 " us",
                         limit_ps / MDDI_US);
        }
    }
}

static uint64_t begin_wake(MddiLink *link, const MddiWake *wake)
{
    MddiEnv *env = link->env;

    link->wake = *wake;
    link->wake.rate = link->mode.rate;
    link->wake.start_ps = env->now_ps;
    link->lines = MDDI_LINES_WAKING;
    link->arrived_first = link->arrived;
    link->asked_in_wake = link->asking;
    link->deadline_ps = MDDI_NEVER;
    link->retry_ps = 0;
    link->client_off_ps = 0;
    memset(link->wire.client_off_ps, 0, sizeof(link->wire.client_off_ps));
    link->clock_high = false;
    link->levels = 0;
    env->count.wake_ns = env->now_ps / MDDI_NS;
    env->count.first_pixel_ns = 0;
    fire(link, &link->at_wake);
    mddi_judge_wake(&link->judge, &link->wake);
    return wake->settle_ps +
           cycles_ps(link, wake->high_cycles + wake->low_cycles);
}

uint64_t mddi_link_begin_wake(MddiLink *link, uint64_t settle_ps,
                              uint32_t high_cycles, uint32_t low_cycles)
{
    return begin_wake(link, &(MddiWake) {
        .settle_ps = settle_ps,
        .high_cycles = high_cycles,
        .low_cycles = low_cycles,
    });
}

uint64_t mddi_link_begin_timed_wake(MddiLink *link, uint64_t high_ps,
                                    uint64_t low_ps)
{
    uint64_t clocks = mddi_ps_to_clocks(link->mode.rate, low_ps);

    return begin_wake(link, &(MddiWake) {
        .settle_ps = high_ps,
        .low_cycles = mddi_div_up(clocks, 2),
        .timed = true,
    });
}

void mddi_link_begin_mapped_wake(MddiLink *link)
{
    begin_wake(link, &(MddiWake) { });
}

static bool counts_fit(const MddiLink *link)
{
    const MddiWake *wake = &link->wake;
    uint64_t strobe_ps = wake->start_ps + wake->settle_ps;
    uint64_t ready_ps = mddi_max(wake->start_ps, link->client.listens_ps) +
                        MDDI_WAKE_SETTLE_PS;
    const MddiSettings *settings = &link->env->settings;
    uint64_t missed = 0;

    if (ready_ps > strobe_ps) {
        missed = mddi_div_up(mddi_ps_to_clocks(wake->rate,
                                               ready_ps - strobe_ps), 2);
    }
    return wake->high_cycles >= MDDI_WAKE_HIGH_CYCLES + missed &&
           wake->low_cycles >= (settings->protocol ? settings->bridge.low_cycles
                                                   : MDDI_WAKE_LOW_CYCLES);
}

static bool times_fit(const MddiLink *link)
{
    const MddiWake *wake = &link->wake;
    uint64_t rise_ps = wake->start_ps + one_way_ps(link);
    uint64_t fall_ps = rise_ps + wake->settle_ps +
                       cycles_ps(link, wake->high_cycles);
    bool asked = link->asked_in_wake && link->asked_ps < rise_ps;

    rise_ps = mddi_max(asked ? link->asked_ps : rise_ps,
                       link->client.listens_ps);
    return fall_ps > rise_ps &&
           mddi_client_times_fit(fall_ps - rise_ps,
                                 cycles_ps(link, wake->low_cycles), asked);
}

/* Returns whether the client recognises the wake-up. */
static bool work_out_wake(MddiLink *link)
{
    uint32_t cycles = link->wake.high_cycles + link->wake.low_cycles;

    if (!link->env->settings.timed_wake_up && cycles >= MDDI_REQUEST_CYCLES) {
        link->asking = false;
    }
    return mddi_link_live_pairs(link) & 1 &&
           mddi_client_follows(&link->client, link->wake.rate) &&
           (link->env->settings.timed_wake_up ? times_fit(link)
                                              : counts_fit(link));
}

static bool wake_by_wire(MddiLink *link)
{
    uint64_t start_ps = link->wake.start_ps;

    /* A waveform begins with the request, unless that has waited too long. */
    if (link->asked_in_wake && link->asked_ps < start_ps) {
        start_ps -= mddi_min(start_ps - link->asked_ps, ANSWER_LIMIT_PS);
    }
    return mddi_waveform_wake(&link->waveform, link->mode.rate, start_ps,
                              link->env->now_ps, link->asked_in_wake) ||
           mddi_link_is_wire(link);
}

void mddi_link_end_wake(MddiLink *link)
{
    uint32_t cycles = link->wake.high_cycles + link->wake.low_cycles;
    MddiNoise *noise = &link->cable.noise[MDDI_FORWARD];
    MddiCounters *count = &link->env->count;
    bool recognised;

    count->wakes++;
    if (link->arrived_first) {
        count->wakes_client++;
    } else if (link->asked_in_wake) {
        count->wakes_both++;
    } else {
        count->wakes_host++;
    }
    count_cycles(link, cycles);

    link->lines = MDDI_LINES_RUNNING;
    if (link->phy) {
        stop_asking(link);
        return;
    }
    recognised = wake_by_wire(link) ? mddi_wire_wake(link)
                                    : work_out_wake(link);
    if (!link->asking) {
        stop_asking(link);
    }
    /* Skew cannot hurt a steady level, but one wrong bit breaks a count. */
    if (!link->env->settings.timed_wake_up) {
        mddi_noise_set(noise,
                       mddi_cable_ber(&link->env->settings, link->mode.rate));
        recognised &= !mddi_noise_apply(noise, NULL, 2 * cycles);
    }
    if (recognised) {
        mddi_client_wake(&link->client);
    }
}

uint64_t mddi_link_begin_sleep(MddiLink *link, uint32_t release_cycles,
                               uint32_t strobe_cycles)
{
    link->sleep = (MddiSleep) {
        link->env->now_ps, release_cycles, strobe_cycles,
    };
    fire(link, &link->at_shutdown);
    mddi_judge_sleep(&link->judge, release_cycles, strobe_cycles);
    return cycles_ps(link, mddi_max(release_cycles, strobe_cycles));
}

void mddi_link_begin_mapped_sleep(MddiLink *link)
{
    link->phy_closing = true;
    mddi_link_begin_sleep(link, 0, 0);
}

void mddi_link_end_sleep(MddiLink *link)
{
    uint32_t cycles = link->sleep.strobe_cycles;

    link->env->count.hibernations++;
    if (link->phy) {
        mddi_link_release(link);
        return;
    }
    count_cycles(link, cycles);
    if (mddi_waveform_sleep(&link->waveform, link->mode.rate,
                            link->sleep.start_ps, link->env->now_ps) ||
        mddi_link_is_wire(link)) {
        cycles = mddi_wire_sleep(link);
    }
    mddi_client_strobe_stopped(&link->client, cycles);
    mddi_link_release(link);
}

void mddi_link_release(MddiLink *link)
{
    link->lines = MDDI_LINES_RELEASED;
    link->phy_closing = false;
    mddi_waveform_release(&link->waveform, link->env->now_ps);
}
