/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's power and sleep
 */

#include "client-bridge.h"

void mddi_client_lose_picture(MddiClient *client)
{
    const MddiCounters *count = &client->env->count;
    uint64_t losses = count->power_cycles + count->client_resets;
    uint64_t seed = losses << 32 | client->env->settings.seed;

    mddi_screen_lose(&client->screen, seed);
    if (mddi_bridge_is_dark(client)) {
        mddi_screen_fill(&client->screen, MDDI_UNPAINTED);
    }
}

static void lose_colors(MddiClient *client)
{
    uint64_t seed = client->env->settings.seed;

    client->keyed = false;
    for (unsigned i = 0; i < MDDI_MAP_ENTRIES; i++) {
        client->map[i] = mddi_random(&seed) & 0xffffff;
    }
}

void mddi_client_fall_back(MddiClient *client)
{
    for (unsigned i = 0; i < MDDI_COUNT(client->pairs); i++) {
        client->pairs[i] = 1;
        client->acknowledged[i] = 0;
    }
    client->ack_owed = false;
    client->deskew.pairs = 0;
}

void mddi_client_init(MddiClient *client, MddiEnv *env)
{
    client->env = env;
    client->rx.protocol = mddi_protocol(env->settings.protocol);
    client->rx.machine = env->settings.sync_machine;
    client->screen.env = env;
    mddi_client_fall_back(client);
}

void mddi_client_announce_change(MddiClient *client)
{
    client->capability_changed = true;
    client->change_untold = true;
}

void mddi_client_configure(MddiClient *client, const MddiSettings *old)
{
    const MddiSettings *now = &client->env->settings;
    uint8_t before[MDDI_MAX_CAPABILITY_SIZE], after[MDDI_MAX_CAPABILITY_SIZE];

    client->rx.machine = now->sync_machine;
    mddi_functions_tell(client, MDDI_ON_SETTINGS);
    if (client->state == MDDI_CLIENT_OFF) {
        return;
    }
    if (now->frame_rate != old->frame_rate) {
        mddi_screen_restart_scan(&client->screen);
    }
    if (!mddi_screen_suits(now, old)) {
        mddi_client_lose_picture(client);
    }
    mddi_client_build_capability(old, before);
    if (memcmp(before, after, mddi_client_build_capability(now, after))) {
        mddi_client_announce_change(client);
    }
}

static void forget_link(MddiClient *client)
{
    mddi_client_fall_back(client);
    client->errors = 0;
    client->capability_owed = false;
    client->capability_changed = false;
    client->change_untold = false;
    client->was_reset = false;
}

void mddi_client_power(MddiClient *client, bool on)
{
    MddiEnv *env = client->env;

    if (on == (client->state != MDDI_CLIENT_OFF)) {
        return;
    }
    forget_link(client);
    mddi_screen_power(&client->screen, on);
    if (on) {
        client->state = MDDI_CLIENT_NEW;
        client->listens_ps = env->now_ps + MDDI_POWER_UP_PS;
        env->count.power_cycles++;
        env->count.power_on_ns = env->now_ps / MDDI_NS;
        env->count.power_on_pixel_ns = 0;
        mddi_client_lose_picture(client);
        lose_colors(client);
    } else {
        client->state = MDDI_CLIENT_OFF;
        client->batch_count = 0;
        client->fault_code = 0;
    }
    mddi_functions_tell(client, on ? MDDI_ON_POWER_UP : MDDI_ON_POWER_DOWN);
}

void mddi_client_reset(MddiClient *client)
{
    if (client->state == MDDI_CLIENT_OFF) {
        return;
    }
    forget_link(client);
    client->state = MDDI_CLIENT_NEW;
    client->was_reset = true;
    client->batch_count = 0;
    client->env->count.client_resets++;
    mddi_functions_tell(client, MDDI_ON_RESET);
    mddi_client_lose_picture(client);
    lose_colors(client);
    mddi_client_announce_change(client);
}

/* This also rescues a client that never saw the shutdown packet. */
void mddi_client_wake(MddiClient *client)
{
    if (client->state != MDDI_CLIENT_OFF) {
        client->state = MDDI_CLIENT_AWAKE;
        client->phase = 0;
        mddi_receiver_start(&client->rx);
    }
}

bool mddi_client_follows(const MddiClient *client, MddiRate rate)
{
    return client->state != MDDI_CLIENT_NEW || client->env->settings.protocol ||
           !mddi_rate_above(rate, MDDI_FIRST_WAKE_MBPS);
}

bool mddi_client_times_fit(uint64_t high_ps, uint64_t low_ps, bool asked)
{
    /* Its own pulse hides the moment at which the host began. */
    uint64_t most_ps = MDDI_TIMED_HIGH_MAX_PS + asked * MDDI_TIMED_PULSE_PS;

    return high_ps >= MDDI_TIMED_HIGH_MIN_PS && high_ps <= most_ps &&
           low_ps >= MDDI_TIMED_LOW_MIN_PS && low_ps <= MDDI_TIMED_LOW_MAX_PS;
}

void mddi_client_strobe_stopped(MddiClient *client, uint32_t cycles)
{
    if (client->state == MDDI_CLIENT_CLOSING &&
        (cycles >= MDDI_SLEEP_STROBE_CYCLES ||
         client->env->settings.timed_wake_up)) {
        client->state = MDDI_CLIENT_ASLEEP;
    }
}

bool mddi_client_can_ask(const MddiClient *client)
{
    bool was_reset = client->state == MDDI_CLIENT_NEW && client->was_reset;

    return (client->state == MDDI_CLIENT_ASLEEP || was_reset) &&
           !client->env->settings.mute;
}

bool mddi_client_has_news(const MddiClient *client)
{
    return client->batch_count || client->change_untold ||
           mddi_functions_wake(client);
}

void mddi_client_sleep(MddiClient *client)
{
    if (client->state == MDDI_CLIENT_AWAKE ||
        client->state == MDDI_CLIENT_CLOSING) {
        client->state = MDDI_CLIENT_ASLEEP;
        mddi_functions_tell(client, MDDI_ON_SHUTDOWN);
    }
}
