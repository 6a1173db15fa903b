/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: reverse windows and round-trip measurements
 */

#include "link.h"

/* The client begins to let go @clocks into the packet. */
static void let_go(MddiLink *link, uint64_t start_ps, uint64_t clocks)
{
    link->client_off_ps = start_ps +
                          mddi_clocks_to_ps(link->mode.rate, clocks) +
                          mddi_cable_round_trip_ps(&link->env->settings) +
                          MDDI_DRIVER_OFF_PS;
}

/* Where a pair's samples fall among the client's bits (EP 1 629 654, X-XII). */
typedef struct Margins {
    int64_t slip; /* the first sample reads this bit */
    bool near_edge; /* jitter can bring the next bit in */
    /* Samples before the host's drivers are off, and before they are back. */
    int64_t contended, heard;
} Margins;

static Margins margins_of(const MddiLink *link, const MddiWindow *w,
                          unsigned pair)
{
    const MddiSettings *settings = &link->env->settings;
    int64_t clock = link->mode.rate.ps, per = link->mode.rate.per;
    int64_t bit = clock * w->bit_clocks;
    /* Times are in ps x per, from the start of the client's first bit. */
    int64_t first = (w->first[pair] - w->start) * clock -
                    mddi_cable_pair_trip_ps(settings, pair) * per;
    int64_t off = MDDI_DRIVER_OFF_PS * per - (w->start - w->release) * clock;
    int64_t slip = mddi_div_down(first, bit);

    return (Margins) {
        .slip = slip,
        .near_edge = (slip + 1) * bit - first <= settings->jitter_ps * per,
        .contended = -mddi_div_down(first - off, bit),
        .heard = -mddi_div_down(w->first[pair] - w->retake, w->bit_clocks),
    };
}

static void sample_pair(MddiLink *link, const MddiWindow *w, unsigned pair)
{
    unsigned driven = link->client.pairs[MDDI_REVERSE];
    unsigned pairs = link->mode.pairs[MDDI_REVERSE];
    int64_t count = 8 * w->sampled_size / pairs;
    Margins m = margins_of(link, w, pair);

    for (int64_t n = 0; n < count && n < m.heard; n++) {
        int64_t bit = n + m.slip +
                      (m.near_edge && mddi_random(&link->cable.random) & 1);
        uint64_t from = bit * driven + pair, to = n * pairs + pair;

        if (bit >= 0 && from < 8 * w->sent_size) {
            bool level = (w->sent[from / 8] >> from % 8 & 1) ^
                         (n < m.contended);

            w->sampled[to / 8] |= level << to % 8;
        }
    }
    link->env->budget -= count;
}

static bool reads_true(const MddiLink *link, const MddiWindow *w)
{
    unsigned pairs = link->mode.pairs[MDDI_REVERSE];

    for (unsigned i = 0; i < pairs; i++) {
        Margins m = margins_of(link, w, i);

        if (m.slip || m.near_edge || m.contended > 0 ||
            m.heard < (int64_t)(8 * w->sampled_size / pairs) ||
            !(mddi_link_live_pairs(link) >> i & 1)) {
            return false;
        }
    }
    return pairs == link->client.pairs[MDDI_REVERSE];
}

/* Turns what the client drove into what the host samples. */
static void sample(MddiLink *link, const MddiWindow *w)
{
    unsigned pairs = mddi_min(link->mode.pairs[MDDI_REVERSE],
                              link->client.pairs[MDDI_REVERSE]);

    let_go(link, w->start_ps, w->end);
    if (reads_true(link, w)) {
        memcpy(w->sampled, w->sent, mddi_min(w->sampled_size, w->sent_size));
        return;
    }
    for (unsigned i = 0; i < pairs; i++) {
        if (mddi_link_live_pairs(link) >> i & 1) {
            sample_pair(link, w, i);
        }
    }
}

/* The size of the packet at @at, cut to the reply's end; 0 if there is none. */
static size_t reply_packet(const MddiLink *link, size_t at)
{
    const MddiReply *reply = &link->client.reply;
    const uint8_t *packet = reply->data + at;

    if (reply->size - at < mddi_link_protocol(link)->prefix_size ||
        !mddi_get16(packet)) {
        return 0;
    }
    return mddi_min(mddi_packet_size(packet), reply->size - at);
}

static MddiRate reverse_rate(const MddiLink *link, const MddiWindow *w)
{
    return (MddiRate) { link->mode.rate.ps * w->bit_clocks,
                        link->mode.rate.per };
}

void mddi_link_damage_reply(MddiLink *link, double ber, size_t size)
{
    MddiNoise *noise = &link->cable.noise[MDDI_REVERSE];
    const MddiReply *reply = &link->client.reply;
    size_t each;

    memcpy(link->damaged, reply->data, reply->size);
    memset(link->damaged + reply->size, 0, size - reply->size);
    for (size_t at = 0; (each = reply_packet(link, at)); at += each) {
        mddi_aim_apply(&link->cable, MDDI_REVERSE,
                       mddi_type(mddi_link_protocol(link), reply->data + at),
                       link->damaged + at, each);
    }
    mddi_noise_set(noise, ber);
    mddi_noise_apply(noise, link->damaged, 8 * size);
}

static void damage_reply(MddiLink *link, MddiWindow *w)
{
    const MddiSettings *settings = &link->env->settings;
    bool too_fast = mddi_rate_above(reverse_rate(link, w),
                                    settings->max_reverse_mbps);

    w->sent = link->damaged;
    w->sent_size = link->client.reply.room;
    mddi_link_damage_reply(link, mddi_cable_signal_ber(settings,
                                                       link->mode.rate,
                                                       too_fast),
                           w->sent_size);
}

void mddi_link_record_reply(MddiLink *link, MddiRate rate, uint64_t start_ps,
                            const uint8_t *sampled, size_t sampled_size)
{
    unsigned pairs = link->client.pairs[MDDI_REVERSE];
    const MddiReply *reply = &link->client.reply;
    MddiCounters *count = &link->env->count;
    bool trusted = true;
    size_t size;

    for (size_t at = 0; (size = reply_packet(link, at)); at += size) {
        const uint8_t *packet = reply->data + at;
        uint64_t ps = start_ps + mddi_clocks_to_ps(rate, 8 * at / pairs);
        MddiPassage passage = mddi_link_passage(link, MDDI_REVERSE, rate, ps);

        passage.damaged = at + size > sampled_size ||
                          memcmp(packet, sampled + at, size);
        mddi_record(&link->recorder, &passage, packet, size);
        count->intact_bytes += passage.damaged ? 0 : size;
        /*
         * After damage the host need not trust the packet boundaries. It may,
         * though, so an intact acknowledge still permits a handoff.
         */
        trusted &= !passage.damaged;
        if (!passage.damaged && size == mddi_packet_size(packet) &&
            (trusted ||
             mddi_kind(mddi_link_protocol(link), packet) == MDDI_HANDOFF_ACK)) {
            mddi_judge_reverse(&link->judge, packet);
        }
    }
    count->reverse_bytes += reply->size;
}

size_t mddi_link_send_encapsulation(MddiLink *link, uint64_t start_ps,
                                    const uint8_t *packet,
                                    const uint16_t points[MDDI_MAX_PAIRS],
                                    uint8_t *window)
{
    const MddiProtocol *protocol = mddi_link_protocol(link);
    MddiWindow w = { .start_ps = start_ps, .sampled = window };
    const unsigned *pairs = link->mode.pairs;
    MddiCounters *count = &link->env->count;
    size_t size = mddi_packet_size(packet);
    MddiEncapsulation encap;
    bool classic = false;

    mddi_link_send_head(link, start_ps, packet, size,
                        protocol->encapsulation_head);
    if (!protocol->parse_encapsulation(packet, &encap)) {
        return 0;
    }
    w.release = mddi_link_clocks(link, protocol->encapsulation_head);
    w.start = w.release + mddi_link_clocks(link, encap.t1);
    w.end = w.start + mddi_link_clocks(link, encap.window);
    w.retake = w.end + mddi_link_clocks(link, encap.t2);
    w.bit_clocks = 2 * encap.divisor;
    w.sampled_size = mddi_window_bytes(&encap, pairs[MDDI_FORWARD],
                                       pairs[MDDI_REVERSE]);
    for (unsigned i = 0; i < pairs[MDDI_REVERSE]; i++) {
        /* The controller counts ahead of the lines. */
        w.first[i] = w.start + (points[i] ?: w.bit_clocks - 1) -
                     link->serializer.latency_clocks;
        classic |= !points[i];
    }
    count->window_bytes += w.sampled_size;
    count->window_ps += mddi_link_bytes_ps(link, size);
    count->divisor = encap.divisor;
    count->t1 = encap.t1;
    count->t2 = encap.t2;
    count->window = encap.window;
    count->sample_point = points[0];

    memset(window, 0, w.sampled_size);
    if (link->client.reply.driven) {
        mddi_judge_window(&link->judge, &link->mode, &encap, classic,
                          link->serializer.latency_clocks);
        damage_reply(link, &w);
        if (link->by_wire) {
            mddi_wire_sample(link, &w);
        } else {
            sample(link, &w);
        }
        mddi_link_record_reply(link, reverse_rate(link, &w),
                               start_ps +
                               mddi_clocks_to_ps(link->mode.rate, w.start),
                               window, w.sampled_size);
    }
    return w.sampled_size;
}

/* The client lets go as soon as it has answered (XVI.S). */
static bool time_answer(MddiLink *link, const MddiWindow *w,
                        uint16_t half_clocks[MDDI_MAX_PAIRS])
{
    const MddiProtocol *protocol = mddi_link_protocol(link);
    uint64_t period = mddi_link_clocks(link, protocol->round_trip.period);

    let_go(link, w->start_ps, w->end);
    for (unsigned i = 0; i < link->client.pairs[MDDI_REVERSE]; i++) {
        uint64_t trip_ps = mddi_cable_pair_trip_ps(&link->env->settings, i);
        uint64_t count = mddi_ps_to_clocks(link->mode.rate, 2 * trip_ps) +
                         2 * link->serializer.latency_clocks;

        if (mddi_link_live_pairs(link) >> i & 1 && count < 2 * period) {
            half_clocks[i] = count;
        }
    }
    return half_clocks[0] + 2 * (w->end - w->start) <= 2 * period;
}

bool mddi_link_send_round_trip(MddiLink *link, uint64_t start_ps,
                               const uint8_t *packet,
                               uint16_t half_clocks[MDDI_MAX_PAIRS])
{
    const MddiProtocol *protocol = mddi_link_protocol(link);
    uint64_t guard = mddi_link_clocks(link, protocol->round_trip.guard);
    MddiNoise *noise = &link->cable.noise[MDDI_REVERSE];
    const MddiReply *reply = &link->client.reply;
    MddiWindow w = { .start_ps = start_ps };
    MddiEnv *env = link->env;
    bool answered;

    mddi_link_send_head(link, start_ps, packet, mddi_packet_size(packet),
                        protocol->round_trip.head);
    for (unsigned i = 0; i < MDDI_MAX_PAIRS; i++) {
        half_clocks[i] = MDDI_NO_ANSWER;
    }
    if (!reply->driven) {
        return false;
    }
    w.bit_clocks = protocol->round_trip.bit_clocks;
    w.sent = reply->data;
    w.sent_size = reply->size;
    w.release = mddi_link_clocks(link, protocol->round_trip.head);
    w.start = w.release + guard;
    w.end = w.start + 8 * w.sent_size * w.bit_clocks;
    w.retake = w.start + guard +
               mddi_link_clocks(link, protocol->round_trip.period);
    answered = link->by_wire ? mddi_wire_time_answer(link, &w, half_clocks)
                             : time_answer(link, &w, half_clocks);

    mddi_noise_set(noise, mddi_cable_ber(&env->settings, link->mode.rate));
    if (mddi_noise_apply(noise, NULL, 8 * reply->size) || !answered) {
        return false;
    }
    env->count.round_trip = mddi_div_up(half_clocks[0], 2);
    link->judge.cable_unknown = false;
    return true;
}
