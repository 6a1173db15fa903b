/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: forward packets on the link
 */

#include <stdlib.h>
#include "link.h"

void mddi_link_init(MddiLink *link, MddiEnv *env)
{
    link->env = env;
    link->judge.env = env;
    link->judge.client = &link->client;
    link->recorder.env = env;
    link->waveform.env = env;
    mddi_waveform_choose(&link->waveform);
    link->ask_ps = MDDI_NEVER;
    link->alarm_ps = MDDI_NEVER;
    link->pulse_end_ps = MDDI_NEVER;
    link->arrival_ps = MDDI_NEVER;
    link->deadline_ps = MDDI_NEVER;
    link->serializer = mddi_serializer_measure(env->settings.serializer);
    mddi_client_init(&link->client, env);
    mddi_cable_seed(&link->cable, env->settings.seed);
    mddi_link_set_mode(link, &(MddiMode) { { MDDI_US, 1 }, { 1, 1 }, 0, 1 });
}

void mddi_link_set_mode(MddiLink *link, const MddiMode *mode)
{
    link->mode = *mode;
    link->client.rate = mode->rate;
    link->client.pixel_rate = mode->rate;
    link->client.lanes = mode->lanes;
    link->filler_proven = false;
}

MddiPassage mddi_link_passage(const MddiLink *link, MddiDirection direction,
                              MddiRate rate, uint64_t start_ps)
{
    rate.per *= link->mode.pairs[direction];
    return (MddiPassage) {
        .start_ps = start_ps,
        .direction = direction,
        .pairs = link->mode.pairs[direction],
        .rate_kbps = mddi_rate_kbps(rate),
    };
}

/* EP 1 629 654, XIII, with what the client's delay lines make of the skew. */
uint64_t mddi_link_shortest_bit_ps(const MddiLink *link)
{
    const MddiDeskew *deskew = mddi_client_deskew(&link->client);
    const MddiSettings *settings = &link->env->settings;
    unsigned pairs = link->client.pairs[MDDI_FORWARD];
    int64_t data0_ps = mddi_cable_lag_ps(settings, 0) + deskew->data_ps[0];
    uint64_t worst_ps = 0;

    if (pairs == 1) {
        return llabs(data0_ps - deskew->strobe_ps) + MDDI_PULSE_PS +
               link->serializer.skew_ps;
    }
    /* A clock edge comes from the strobe or from Data0. */
    for (unsigned i = 0; i < 2 * pairs; i++) {
        int64_t lag_ps = mddi_cable_lag_ps(settings, i / 2) +
                         deskew->data_ps[i / 2] -
                         (i & 1 ? data0_ps : deskew->strobe_ps);

        worst_ps = mddi_max(worst_ps, llabs(2 * lag_ps - deskew->residue_ps));
    }
    return worst_ps + mddi_deskew_aperture_ps(deskew) +
           link->serializer.skew_ps;
}

static MddiNoise *forward_noise(MddiLink *link)
{
    const MddiSettings *settings = &link->env->settings;
    MddiNoise *noise = &link->cable.noise[MDDI_FORWARD];
    MddiRate rate = link->mode.rate;
    bool too_fast = mddi_rate_above(rate, settings->max_rate_mbps) ||
                    (!link->by_wire &&
                     rate.ps < mddi_link_shortest_bit_ps(link) * rate.per);

    mddi_noise_set(noise, mddi_cable_signal_ber(settings, rate, too_fast));
    return noise;
}

/* The bits of a byte that travel on live pairs. */
static uint8_t live_bits(const MddiLink *link)
{
    unsigned all = (1 << link->mode.pairs[MDDI_FORWARD]) - 1;

    return (mddi_link_live_pairs(link) & all) * (0xff / all);
}

/* Two drivers on one line make every bit wrong, and a dead pair reads 0. */
static void spoil(MddiLink *link, uint64_t start_ps, size_t size)
{
    uint8_t live = live_bits(link);

    if (link->client_off_ps > start_ps) {
        uint64_t bits = link->mode.pairs[MDDI_FORWARD] *
                        mddi_ps_to_clocks(link->mode.rate,
                                          link->client_off_ps - start_ps);

        for (uint64_t i = 0; i < mddi_min(bits, 8 * size); i++) {
            link->damaged[i / 8] ^= 1 << i % 8;
        }
    }
    for (size_t i = 0; live != 0xff && i < size; i++) {
        link->damaged[i] &= live;
    }
}

/* Where the two ends differ in type, each clock is handed over by itself. */
static void deliver(MddiLink *link, const uint8_t *data, size_t size)
{
    unsigned pairs = link->mode.pairs[MDDI_FORWARD];
    MddiClient *client = &link->client;

    for (size_t at = 0; at < size && client->state == MDDI_CLIENT_AWAKE;) {
        if (client->pairs[MDDI_FORWARD] == pairs && !client->phase) {
            at += mddi_client_receive(client, data + at, size - at);
            continue;
        }
        for (unsigned bit = 0; bit < 8; bit += pairs) {
            mddi_client_clock(client, data[at] >> bit & ((1 << pairs) - 1));
        }
        link->env->budget -= 32 / pairs;
        at++;
    }
}

/* @count times these bytes have gone by. */
static void pass_bytes(MddiLink *link, const uint8_t *bytes, size_t size,
                       uint64_t count)
{
    unsigned pairs = link->mode.pairs[MDDI_FORWARD];

    link->env->count.link_bits += 8 * size * count;
    link->clock_high ^= mddi_link_clocks(link, size) * count & 1;
    if (size && count) {
        link->levels = bytes[size - 1] >> (8 - pairs);
    }
}

/* A waveform needs transitions, whatever the setting. */
static void choose_fidelity(MddiLink *link, const MddiBurst *burst)
{
    uint64_t end_ps = burst->start_ps + mddi_link_bytes_ps(link, burst->size);

    if (link->env->settings.protocol) {
        link->by_wire = false;
        return;
    }
    link->by_wire = mddi_waveform_packet(&link->waveform, link->mode.rate,
                                         burst->start_ps, end_ps,
                                         mddi_packet_type(burst->bytes)) ||
                    mddi_link_is_wire(link);
}

/* Returns false if the timing let the client down. */
static bool transmit(MddiLink *link, const MddiBurst *burst)
{
    link->client.reply.driven = false;
    link->client.calibrating = false;
    if (link->by_wire) {
        return mddi_wire_send(link, burst);
    }
    if (link->drivers_on) {
        deliver(link, burst->bytes, burst->size);
    }
    return true;
}

/* Bit errors strike only the head, and do so before the strobe is made. */
static void carry(MddiLink *link, const MddiBurst *sent)
{
    MddiPassage passage = mddi_link_passage(link, MDDI_FORWARD,
                                            link->mode.rate, sent->start_ps);
    MddiAim *aim = &link->cable.aim[MDDI_FORWARD];
    uint16_t type = mddi_type(mddi_link_protocol(link), sent->bytes);
    MddiBurst burst = *sent;
    MddiNoise *noise;
    bool spoilt;

    choose_fidelity(link, sent);
    noise = forward_noise(link);
    spoilt = !link->by_wire && (link->client_off_ps > sent->start_ps ||
                                live_bits(link) != 0xff);
    if (spoilt || aim->count || noise->good_bits < 8 * sent->head) {
        burst.bytes = memcpy(link->damaged, sent->bytes, sent->size);
        mddi_aim_apply(&link->cable, MDDI_FORWARD, type, link->damaged,
                       sent->size);
        mddi_noise_apply(noise, link->damaged, 8 * sent->head);
        if (spoilt) {
            spoil(link, sent->start_ps, sent->size);
        }
        passage.damaged = memcmp(burst.bytes, sent->bytes, sent->size);
    } else {
        noise->good_bits -= 8 * sent->head;
    }

    passage.damaged |= !transmit(link, &burst);
    link->filler_proven = !passage.damaged && type == MDDI_FILLER;
    pass_bytes(link, burst.bytes, burst.size, 1);
    mddi_record(&link->recorder, &passage, sent->bytes, sent->size);
}

void mddi_link_send_head(MddiLink *link, uint64_t start_ps,
                         const uint8_t *packet, size_t size, size_t driven)
{
    mddi_judge_forward(&link->judge, &link->mode, packet, size);
    carry(link, &(MddiBurst) { start_ps, packet, size, driven });
}

void mddi_link_send(MddiLink *link, uint64_t start_ps, const uint8_t *packet,
                    size_t size)
{
    mddi_link_send_head(link, start_ps, packet, size, size);
}

void mddi_link_send_part(MddiLink *link, uint64_t start_ps,
                         const uint8_t *packet, size_t size)
{
    MddiBurst burst = { start_ps, packet, size, size };

    choose_fidelity(link, &burst);
    transmit(link, &burst);
    pass_bytes(link, packet, size, 1);
}

/* All edges of the sequence look alike, so a short bit lets the wrong in. */
static void calibrate(MddiLink *link)
{
    int64_t clock = link->mode.rate.ps, per = link->mode.rate.per;
    int64_t reach = mddi_max(MDDI_SEARCH_PS * per, clock / 2);
    int64_t lag_ps[MDDI_MAX_PAIRS] = { };

    for (unsigned i = 0; i < MDDI_MAX_PAIRS; i++) {
        int64_t lag = mddi_cable_lag_ps(&link->env->settings, i) * per;

        if (mddi_link_live_pairs(link) >> i & 1) {
            lag += clock * mddi_div_down(reach - 1 - lag, clock);
            lag_ps[i] = lag / per;
        }
    }
    mddi_client_calibrate(&link->client, lag_ps);
}

void mddi_link_send_calibration(MddiLink *link, uint64_t start_ps,
                                uint8_t *packet)
{
    unsigned pairs = link->mode.pairs[MDDI_FORWARD];
    bool data0 = packet[MDDI_CALIBRATION_HEAD - 1] >> (8 - pairs) & 1;
    bool strobe = data0 ^ link->clock_high ^
                  (mddi_link_clocks(link, MDDI_CALIBRATION_HEAD) & 1);

    mddi_fill_calibration(packet, pairs, !strobe);
    mddi_judge_forward(&link->judge, &link->mode, packet,
                       MDDI_CALIBRATION_SIZE);
    carry(link, &(MddiBurst) { start_ps, packet, MDDI_CALIBRATION_SIZE,
                               MDDI_CALIBRATION_HEAD, MDDI_TAIL_CALIBRATION });
    link->clock_high = false;
    if (link->client.calibrating && !link->by_wire) {
        calibrate(link);
    }
}

/* Whether only a bit error could keep the client from reading this filler. */
static bool filler_intact(const MddiLink *link, const uint8_t *filler)
{
    const uint8_t *crc = filler + mddi_packet_size(filler) - 2;

    return link->client.pairs[MDDI_FORWARD] == link->mode.pairs[MDDI_FORWARD] &&
           !((filler[0] | filler[1] | crc[0] | crc[1]) & ~live_bits(link));
}

/* How many of the next @count fillers need no look of their own. */
static uint64_t skip_fillers(MddiLink *link, uint64_t start_ps,
                             const uint8_t *filler, uint64_t count)
{
    const MddiAim *aim = &link->cable.aim[MDDI_FORWARD];
    bool heard = link->drivers_on && mddi_client_in_sync(&link->client);
    uint64_t idle_ps = mddi_waveform_idle_until(&link->waveform, start_ps);
    size_t size = mddi_packet_size(filler);
    MddiNoise *noise;

    /* Equal fillers have equal edges, so one stands for all. */
    link->by_wire = mddi_link_is_wire(link);
    if ((link->by_wire && heard && !link->filler_proven) ||
        link->client_off_ps > start_ps || idle_ps == start_ps ||
        mddi_recorder_wants_fillers(&link->recorder) ||
        (aim->count && aim->type == MDDI_FILLER && aim->byte < size)) {
        return 0;
    }
    count = mddi_min(count,
                     (idle_ps - start_ps) / mddi_link_bytes_ps(link, size));
    noise = forward_noise(link);
    if (heard) {
        count = mddi_min(count, noise->good_bits / (8 * size));
    }
    if (link->drivers_on) {
        count = mddi_client_skip_fillers(&link->client, size, link->mode.code,
                                         filler_intact(link, filler), count);
    }
    noise->good_bits -= heard ? count * 8 * size : 0;
    pass_bytes(link, filler, size, count);
    link->env->count.by_type[MDDI_FORWARD][MDDI_FILLER] += count;
    return count;
}

uint64_t mddi_link_send_fillers(MddiLink *link, uint64_t start_ps,
                                const uint8_t *filler, uint64_t count)
{
    size_t size = mddi_packet_size(filler);
    uint64_t each_ps = mddi_link_bytes_ps(link, size);
    uint64_t sent = 0;

    do {
        sent += skip_fillers(link, start_ps + sent * each_ps, filler,
                             count - sent);
        if (sent < count) {
            carry(link, &(MddiBurst) { start_ps + sent * each_ps, filler, size,
                                       size });
            sent++;
        }
    } while (sent < count && link->env->budget > 0);
    mddi_judge_room(&link->judge, sent * size);
    return sent;
}
