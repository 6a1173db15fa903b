/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: packets on the link, in both directions
 */

#include "link.h"

#define FILLER_BITS (8 * MDDI_MIN_SIZE)

void mddi_link_init(MddiLink *link, MddiEnv *env)
{
    link->env = env;
    link->judge.env = env;
    link->recorder.env = env;
    link->pairs[MDDI_FORWARD] = 1;
    link->pairs[MDDI_REVERSE] = 1;
    link->ask_ps = MDDI_NEVER;
    link->arrival_ps = MDDI_NEVER;
    link->deadline_ps = MDDI_NEVER;
    mddi_client_init(&link->client, env);
    mddi_cable_seed(&link->cable, env->settings.seed);
}

static MddiPassage passage_of(const MddiLink *link, MddiDirection direction,
                              MddiRate rate, uint64_t start_ps)
{
    rate.per *= link->pairs[direction];
    return (MddiPassage) {
        .start_ps = start_ps,
        .direction = direction,
        .pairs = link->pairs[direction],
        .rate_kbps = mddi_rate_kbps(rate),
    };
}

static MddiNoise *forward_noise(MddiLink *link)
{
    MddiNoise *noise = &link->cable.noise[MDDI_FORWARD];

    mddi_noise_set(noise,
                   mddi_cable_forward_ber(&link->env->settings, link->rate));
    return noise;
}

/* Two drivers on one line: the model makes every such bit wrong. */
static void contend(uint8_t *data, uint64_t bits)
{
    for (uint64_t i = 0; i < bits; i++) {
        data[i / 8] ^= 1 << i % 8;
    }
}

/* The host drives only the first @driven bytes, so only they can be hit. */
static void carry(MddiLink *link, uint64_t start_ps, const uint8_t *packet,
                  size_t size, size_t driven)
{
    MddiPassage passage = passage_of(link, MDDI_FORWARD, link->rate, start_ps);
    uint64_t contended = mddi_min(link->contended_bits, 8 * size);
    MddiAim *aim = &link->cable.aim[MDDI_FORWARD];
    MddiNoise *noise = forward_noise(link);
    const uint8_t *arrives = packet;

    if (contended || aim->count || noise->good_bits < 8 * driven) {
        arrives = memcpy(link->wire, packet, size);
        contend(link->wire, contended);
        link->contended_bits -= contended;
        mddi_aim_apply(aim, mddi_packet_type(packet), link->wire, size);
        mddi_noise_apply(noise, link->wire, 8 * driven);
        passage.damaged = memcmp(arrives, packet, size);
    } else {
        noise->good_bits -= 8 * driven;
    }

    link->env->count.link_bits += 8 * size;
    mddi_record(&link->recorder, &passage, packet, size);
    link->client.reply.driven = false;
    if (link->drivers_on) {
        mddi_client_receive(&link->client, arrives, size);
    }
}

void mddi_link_send(MddiLink *link, uint64_t start_ps, const uint8_t *packet,
                    size_t size)
{
    mddi_judge_forward(&link->judge, link->rate, packet, size);
    carry(link, start_ps, packet, size, size);
}

void mddi_link_send_part(MddiLink *link, const uint8_t *packet, size_t size)
{
    link->env->count.link_bits += 8 * size;
    if (link->drivers_on) {
        mddi_client_receive(&link->client, packet, size);
    }
}

/* How many of the next @count fillers need no look of their own. */
static uint64_t skip_fillers(MddiLink *link, uint64_t count)
{
    const MddiAim *aim = &link->cable.aim[MDDI_FORWARD];
    MddiNoise *noise = forward_noise(link);
    MddiClient *client = &link->client;
    bool heard = link->drivers_on && client->state == MDDI_CLIENT_AWAKE;

    if (link->contended_bits || mddi_recorder_wants_fillers(&link->recorder) ||
        (aim->count && aim->type == MDDI_FILLER && aim->byte < MDDI_MIN_SIZE) ||
        (heard && !mddi_receiver_skip_fillers(&client->rx))) {
        return 0;
    }
    /* Errors will not turn fillers into the header that a lost client needs. */
    if (heard && client->rx.sync) {
        count = mddi_min(count, noise->good_bits / FILLER_BITS);
        noise->good_bits -= count * FILLER_BITS;
    }
    link->env->count.link_bits += count * FILLER_BITS;
    link->env->count.by_type[MDDI_FORWARD][MDDI_FILLER] += count;
    return count;
}

uint64_t mddi_link_send_fillers(MddiLink *link, uint64_t start_ps,
                                uint64_t count)
{
    uint64_t each_ps = mddi_link_bytes_ps(link, MDDI_MIN_SIZE);
    uint8_t filler[MDDI_MIN_SIZE];
    uint64_t sent = 0;

    mddi_packet_seal(filler, MDDI_FILLER, sizeof(filler));
    do {
        sent += skip_fillers(link, count - sent);
        if (sent < count) {
            carry(link, start_ps + sent * each_ps, filler, sizeof(filler),
                  sizeof(filler));
            sent++;
        }
    } while (sent < count && link->env->budget > 0);
    return sent;
}

/* The host's drivers come on @gap_ps after the client began to let go. */
static void take_line_back(MddiLink *link, int64_t gap_ps)
{
    int64_t overlap_ps = mddi_cable_round_trip_ps(&link->env->settings) +
                         MDDI_DRIVER_OFF_PS - gap_ps;

    if (overlap_ps > 0) {
        /* The packet's closing zero takes the first eight. */
        uint64_t bits = mddi_ps_to_clocks(link->rate, overlap_ps) *
                        link->pairs[MDDI_FORWARD];

        link->contended_bits = mddi_max(bits, 8) - 8;
    }
}

static void delay_bits(uint8_t *data, size_t size, uint64_t bits)
{
    size_t bytes = bits / 8;

    for (size_t i = size; i--;) {
        unsigned high = i >= bytes ? data[i - bytes] : 0;
        unsigned low = i > bytes ? data[i - bytes - 1] : 0;

        data[i] = (high << 8 | low) << bits % 8 >> 8;
    }
}

/* Turns what the client drove into what the host samples. */
static void sample(MddiLink *link, const MddiEncapsulation *encap,
                   MddiRate rate, uint8_t *window, size_t size)
{
    const MddiSettings *settings = &link->env->settings;
    uint64_t rtd = mddi_ps_to_clocks(link->rate,
                                     mddi_cable_round_trip_ps(settings));
    uint64_t t1_ps = mddi_link_bytes_ps(link, encap->t1);
    MddiNoise *noise = &link->cable.noise[MDDI_REVERSE];
    unsigned pairs = link->pairs[MDDI_REVERSE];
    /* The sample is taken one clock before the bit's end. */
    uint64_t late = rtd / (2 * encap->divisor);

    if (t1_ps < MDDI_DRIVER_OFF_PS) {
        uint64_t clocks = mddi_ps_to_clocks(rate, MDDI_DRIVER_OFF_PS - t1_ps);

        contend(window, mddi_min(clocks * pairs, 8 * size));
    }
    mddi_noise_set(noise, mddi_cable_reverse_ber(settings, rate));
    mddi_noise_apply(noise, window, 8 * size);
    if (late) {
        delay_bits(window, size, late * pairs);
    }
}

/* The size of the packet at @at, cut to the reply's end; 0 if there is none. */
static size_t reply_packet(const MddiReply *reply, size_t at)
{
    const uint8_t *packet = reply->data + at;

    if (reply->size - at < MDDI_PREFIX_SIZE || !mddi_get16(packet)) {
        return 0;
    }
    return mddi_min(mddi_packet_size(packet), reply->size - at);
}

static void carry_reply(MddiLink *link, uint64_t start_ps,
                        const MddiEncapsulation *encap, uint8_t *window,
                        size_t room)
{
    MddiRate rate = { link->rate.ps * 2 * encap->divisor, link->rate.per };
    unsigned byte_clocks = 16 * encap->divisor / link->pairs[MDDI_REVERSE];
    const MddiReply *reply = &link->client.reply;
    size_t at, size;

    memcpy(window, reply->data, mddi_min(reply->size, room));
    for (at = 0; (size = reply_packet(reply, at)); at += size) {
        mddi_aim_apply(&link->cable.aim[MDDI_REVERSE],
                       mddi_packet_type(reply->data + at), window + at, size);
    }
    sample(link, encap, rate, window, room);

    for (at = 0; (size = reply_packet(reply, at)); at += size) {
        const uint8_t *packet = reply->data + at;
        MddiPassage passage = passage_of(link, MDDI_REVERSE, rate, start_ps);

        passage.start_ps += mddi_clocks_to_ps(link->rate, at * byte_clocks);
        passage.damaged = memcmp(packet, window + at, size);
        mddi_record(&link->recorder, &passage, packet, size);
        /* After damage the host cannot trust the packet boundaries. */
        if (size == mddi_packet_size(packet) &&
            mddi_packet_type(packet) == MDDI_CAPABILITY &&
            !memcmp(reply->data, window, at + size)) {
            mddi_judge_capability(&link->judge, packet);
        }
    }
    link->env->count.reverse_bytes += reply->size;
}

size_t mddi_link_send_encapsulation(MddiLink *link, uint64_t start_ps,
                                    const uint8_t *packet, uint8_t *window)
{
    MddiCounters *count = &link->env->count;
    unsigned pairs = link->pairs[MDDI_FORWARD];
    size_t size = mddi_packet_size(packet);
    MddiEncapsulation encap;
    size_t room;

    mddi_judge_forward(&link->judge, link->rate, packet, size);
    carry(link, start_ps, packet, size, MDDI_ENCAPSULATION_HEAD);
    if (!mddi_parse_encapsulation(packet, &encap)) {
        return 0;
    }
    room = mddi_window_bytes(&encap, pairs, link->pairs[MDDI_REVERSE]);
    count->window_bytes += room;
    count->divisor = encap.divisor;
    count->t1 = encap.t1;
    count->t2 = encap.t2;
    count->window = encap.window;

    memset(window, 0, room);
    if (link->client.reply.driven) {
        start_ps += mddi_link_bytes_ps(link,
                                       MDDI_ENCAPSULATION_HEAD + encap.t1);
        mddi_judge_window(&link->judge, link->rate, pairs, &encap);
        carry_reply(link, start_ps, &encap, window, room);
        take_line_back(link, mddi_link_bytes_ps(link, encap.t2));
    }
    return room;
}

bool mddi_link_send_round_trip(MddiLink *link, uint64_t start_ps,
                               const uint8_t *packet,
                               uint16_t half_clocks[MDDI_MAX_PAIRS])
{
    MddiEnv *env = link->env;
    uint64_t delay_ps = mddi_cable_round_trip_ps(&env->settings);
    uint64_t period_ps = mddi_link_bytes_ps(link, MDDI_ROUND_TRIP_PERIOD);
    MddiNoise *noise = &link->cable.noise[MDDI_REVERSE];
    const MddiReply *reply = &link->client.reply;
    uint64_t answer_ps;

    mddi_judge_forward(&link->judge, link->rate, packet, MDDI_ROUND_TRIP_SIZE);
    carry(link, start_ps, packet, MDDI_ROUND_TRIP_SIZE, MDDI_ROUND_TRIP_HEAD);
    for (unsigned i = 0; i < MDDI_MAX_PAIRS; i++) {
        bool seen = reply->driven && i < link->pairs[MDDI_REVERSE] &&
                    delay_ps < period_ps;

        half_clocks[i] = seen ? mddi_ps_to_clocks(link->rate, 2 * delay_ps)
                              : MDDI_NO_ANSWER;
    }
    if (!reply->driven) {
        return false;
    }

    /* The client answers at divisor 1, and lets go at once (XVI.S). */
    answer_ps = mddi_clocks_to_ps(link->rate, 2 * 8 * reply->size);
    take_line_back(link, period_ps - answer_ps +
                         mddi_link_bytes_ps(link, MDDI_ROUND_TRIP_GUARD));
    mddi_noise_set(noise, env->settings.ber);
    if (mddi_noise_apply(noise, NULL, 8 * reply->size) ||
        delay_ps + answer_ps > period_ps) {
        return false;
    }
    env->count.round_trip = mddi_div_up(half_clocks[0], 2);
    link->judge.cable_unknown = false;
    return true;
}
