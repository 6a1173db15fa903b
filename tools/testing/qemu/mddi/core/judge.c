/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: holds any host to the protocol
 */

#include "cable.h"
#include "crc.h"
#include "judge.h"

#define STROBE_START_CYCLES 10
#define RELEASE_MIN_CYCLES 16
#define RELEASE_MAX_CYCLES 48
#define CALIBRATION_MBPS 50

static void judge_time(MddiEnv *env, MddiViolation violation, const char *level,
                       uint64_t ps, uint64_t min_ps, uint64_t max_ps)
{
    if (ps < min_ps || ps > max_ps) {
        mddi_violate(env, violation,
                     "Data0 was %s for %" PRIu64 " ns, not %" PRIu64 " to %"
                     PRIu64 " us", level, ps / MDDI_NS, min_ps / MDDI_US,
                     max_ps / MDDI_US);
    }
}

static void judge_counted_wake(MddiEnv *env, const MddiWake *wake)
{
    uint64_t latest_ps = MDDI_WAKE_SETTLE_PS +
                         mddi_clocks_to_ps(wake->rate, 2 * STROBE_START_CYCLES);

    if (wake->settle_ps < MDDI_WAKE_SETTLE_PS || wake->settle_ps > latest_ps) {
        mddi_violate(env, MDDI_V_WAKE_SETTLE,
                     "the strobe started after %" PRIu64 " ns, not 200 to %"
                     PRIu64, wake->settle_ps / MDDI_NS, latest_ps / MDDI_NS);
    }
    if (wake->high_cycles < MDDI_WAKE_HIGH_CYCLES) {
        mddi_violate(env, MDDI_V_WAKE_HIGH,
                     "Data0 was high for %u cycles, not %u or more",
                     wake->high_cycles, MDDI_WAKE_HIGH_CYCLES);
    }
    if (wake->low_cycles < MDDI_WAKE_LOW_CYCLES ||
        (wake->low_cycles > MDDI_WAKE_LOW_CYCLES && !env->settings.protocol)) {
        mddi_violate(env, MDDI_V_WAKE_LOW,
                     "Data0 was low for %u cycles, not %u",
                     wake->low_cycles, MDDI_WAKE_LOW_CYCLES);
    }
}

void mddi_judge_wake(MddiJudge *judge, const MddiWake *wake)
{
    const MddiClient *client = judge->client;
    MddiEnv *env = judge->env;

    judge->timed_wake_up = wake->timed;
    judge->spoilt = false;
    judge->subframe = (MddiSubframe) { };
    judge->performed.pairs = 0;
    if (wake->timed) {
        judge_time(env, MDDI_V_WAKE_HIGH, "high", wake->settle_ps,
                   MDDI_TIMED_HIGH_MIN_PS, MDDI_TIMED_HIGH_MAX_PS);
        judge_time(env, MDDI_V_WAKE_LOW, "low",
                   mddi_clocks_to_ps(wake->rate, 2 * wake->low_cycles),
                   MDDI_TIMED_LOW_MIN_PS, MDDI_TIMED_LOW_MAX_PS);
    } else if (!mddi_is_mapped(&env->settings)) {
        judge_counted_wake(env, wake);
    }

    if (client->state != MDDI_CLIENT_NEW || client->was_reset ||
        !judge->host_powered) {
        return;
    }
    if (!mddi_is_mapped(&env->settings) && !env->settings.protocol &&
        mddi_rate_above(wake->rate, MDDI_FIRST_WAKE_MBPS)) {
        mddi_violate(env, MDDI_V_WAKE_RATE,
                     "the first wake-up ran at %u kbit/s",
                     mddi_rate_kbps(wake->rate));
    }
    if (wake->start_ps < client->listens_ps) {
        mddi_violate(env, MDDI_V_WAKE_EARLY,
                     "the wake-up began %" PRIu64
                     " ns before the client listened",
                     (client->listens_ps - wake->start_ps) / MDDI_NS);
    }
}

void mddi_judge_sleep(MddiJudge *judge, uint32_t release_cycles,
                      uint32_t strobe_cycles)
{
    /* Nothing that was queued under an older capability is left. */
    judge->promised = judge->last;
    if (judge->timed_wake_up || mddi_is_mapped(&judge->env->settings)) {
        return;
    }
    if (release_cycles < RELEASE_MIN_CYCLES ||
        release_cycles > RELEASE_MAX_CYCLES) {
        mddi_violate(judge->env, MDDI_V_SLEEP_RELEASE,
                     "Data0 was released after %u cycles, not %u to %u",
                     release_cycles, RELEASE_MIN_CYCLES, RELEASE_MAX_CYCLES);
    }
    if (strobe_cycles < MDDI_SLEEP_STROBE_CYCLES) {
        mddi_violate(judge->env, MDDI_V_SLEEP_STROBE,
                     "the strobe stopped after %u cycles, not %u or more",
                     strobe_cycles, MDDI_SLEEP_STROBE_CYCLES);
    }
}

void mddi_judge_window(MddiJudge *judge, const MddiMode *mode,
                       const MddiEncapsulation *encap, bool classic,
                       unsigned latency_clocks)
{
    unsigned pairs = mode->pairs[MDDI_FORWARD];
    MddiRate rate = mode->rate;
    MddiEnv *env = judge->env;
    uint64_t off = mddi_ps_to_clocks(rate, MDDI_DRIVER_OFF_PS);
    uint64_t round_trip = latency_clocks +
                   mddi_ps_to_clocks(rate,
                                     mddi_cable_round_trip_ps(&env->settings));
    unsigned t1 = mddi_div_up(off * pairs, 8);
    unsigned t2 = mddi_div_up((off + round_trip + 1) * pairs, 8);
    unsigned divisor = mddi_div_up(round_trip + 1, 2);
    MddiRate reverse = { rate.ps * 2 * encap->divisor, rate.per };

    if (encap->t1 < t1) {
        mddi_violate(env, MDDI_V_TURNAROUND_1,
                     "turnaround 1 was %u bytes, not %u or more",
                     encap->t1, t1);
    }
    if (mddi_rate_above(reverse, env->settings.max_reverse_mbps)) {
        mddi_violate(env, MDDI_V_REVERSE_RATE,
                     "divisor %u gave %u kbit/s, above %u Mbit/s",
                     encap->divisor, mddi_rate_kbps(reverse),
                     env->settings.max_reverse_mbps);
    }
    if (judge->cable_unknown) {
        return;
    }
    if (encap->t2 < t2) {
        mddi_violate(env, MDDI_V_TURNAROUND_2,
                     "turnaround 2 was %u bytes, and a round trip of %" PRIu64
                     " clocks needs %u", encap->t2, round_trip, t2);
    }
    if (classic && encap->divisor < divisor) {
        mddi_violate(env, MDDI_V_DIVISOR,
                     "the divisor was %u, and a round trip of %" PRIu64
                     " clocks needs %u", encap->divisor, round_trip, divisor);
    }
}

static void widen(MddiCapability *to, const MddiCapability *by)
{
    to->version = mddi_max(to->version, by->version);
    to->min_version = mddi_min(to->min_version, by->min_version);
    to->rate_mbps = mddi_max(to->rate_mbps, by->rate_mbps);
    to->width = mddi_max(to->width, by->width);
    to->height = mddi_max(to->height, by->height);
    to->grey_bits = mddi_max(to->grey_bits, by->grey_bits);
    to->map_entries = mddi_max(to->map_entries, by->map_entries);
    for (unsigned i = 0; i < 3; i++) {
        to->rgb_bits[i] = mddi_max(to->rgb_bits[i], by->rgb_bits[i]);
        to->ycrcb_bits[i] = mddi_max(to->ycrcb_bits[i], by->ycrcb_bits[i]);
    }
    to->features |= by->features;
    to->audio_depth = mddi_max(to->audio_depth, by->audio_depth);
    to->audio_channels |= by->audio_channels;
    to->audio_rates |= by->audio_rates;
    to->microphone_rates |= by->microphone_rates;
    to->protection |= by->protection;
    to->types |= by->types;
    to->min_subframe_rate = mddi_min(to->min_subframe_rate,
                                     by->min_subframe_rate);
}

static void learn_capability(MddiJudge *judge, const uint8_t *packet)
{
    if (!mddi_judge_protocol(judge)->parse_capability(packet, &judge->last)) {
        return;
    }
    if (!judge->told) {
        judge->promised = judge->last;
        judge->told = true;
    }
    widen(&judge->promised, &judge->last);
}

void mddi_judge_reverse(MddiJudge *judge, const uint8_t *packet)
{
    uint8_t type = mddi_kind(mddi_judge_protocol(judge), packet);
    size_t size = mddi_packet_size(packet);
    MddiHandoff ack;

    if (type == MDDI_CAPABILITY && mddi_crc_good(packet, size)) {
        learn_capability(judge, packet);
    } else if (type == MDDI_HANDOFF_ACK && size == MDDI_HANDOFF_SIZE &&
               mddi_crc_good(packet, size)) {
        mddi_parse_handoff(packet, &ack);
        judge->acknowledged[ack.reverse] = ack.pairs;
    }
}

static bool judge_layout(MddiEnv *env, const uint8_t *packet, size_t size,
                         uint16_t code)
{
    const MddiProtocol *protocol = mddi_protocol(env->settings.protocol);
    const MddiLayout *layout = &protocol->layouts[mddi_kind(protocol, packet)];
    uint16_t type = mddi_type(protocol, packet);

    if (!layout->min_length) {
        return true;
    }
    if (layout->reverse_only) {
        mddi_violate(env, MDDI_V_PACKET_TYPE, "only clients send type %u",
                     type);
        return false;
    }
    if (size - 2 < layout->min_length || size - 2 > layout->max_length) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH,
                     "a packet of type %u had length %zu", type, size - 2);
        return false;
    }
    if (!mddi_crc_good(packet, layout->parameters ?: size) &&
        !mddi_crc_marked(packet, layout->parameters ?: size, code)) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH,
                     "a packet of type %u had its CRC in the wrong place",
                     type);
        return false;
    }
    return true;
}

static void judge_handoff(MddiJudge *judge, const MddiCapability *cap,
                          const uint8_t *packet)
{
    MddiEnv *env = judge->env;
    MddiHandoff handoff;

    if (!mddi_parse_handoff(packet, &handoff)) {
        mddi_violate(env, MDDI_V_PACKET_FIELD, "a handoff's type was 0x%02x",
                     packet[3]);
        return;
    }
    if (mddi_packet_type(packet) == MDDI_HANDOFF_PERFORM) {
        judge->performed = handoff;
        if (judge->acknowledged[handoff.reverse] != handoff.pairs) {
            mddi_violate(env, MDDI_V_HANDOFF,
                         "type 0x%02x was performed without an acknowledge",
                         packet[3]);
        }
    } else if (cap && !mddi_capability_has(cap, &handoff)) {
        mddi_violate(env, MDDI_V_HANDOFF, "the client lacks type 0x%02x",
                     packet[3]);
    }
    judge->acknowledged[handoff.reverse] = 0;
}

static void judge_sequel(MddiJudge *judge, const MddiMode *mode, uint8_t type)
{
    MddiHandoff *performed = &judge->performed;

    if (performed->pairs &&
        (type != MDDI_HEADER ||
         mode->pairs[performed->reverse] != performed->pairs)) {
        mddi_violate(judge->env, MDDI_V_HANDOFF,
                     "no header of the new type followed a handoff to %u pairs",
                     performed->pairs);
    }
    performed->pairs = 0;
}

void mddi_judge_forward(MddiJudge *judge, const MddiMode *mode,
                        const uint8_t *packet, size_t size)
{
    MddiEnv *env = judge->env;
    MddiCapability cap = mddi_client_capability(&env->settings);
    const MddiCapability *known = judge->told ? &cap : NULL;
    const MddiProtocol *protocol = mddi_judge_protocol(judge);
    uint8_t type = mddi_kind(protocol, packet);
    MddiRate rate = mode->rate;
    MddiEncapsulation encap;

    /* The host may rely on what is true, and on what it was told. */
    widen(&cap, &judge->promised);
    judge_sequel(judge, mode, type);
    mddi_judge_subframe(judge, mode, known, packet, size);
    if (judge->spoilt) {
        judge->spoilt = false;
        return;
    }
    if (!judge_layout(env, packet, size, mode->code)) {
        return;
    }

    if (judge->told && mddi_rate_above(rate, cap.rate_mbps)) {
        mddi_violate(env, MDDI_V_FORWARD_RATE,
                     "the link ran at %u kbit/s, above the client's %u Mbit/s",
                     mddi_rate_kbps(rate), cap.rate_mbps);
    }
    if (judge->told && !mddi_capability_takes(&cap, type)) {
        mddi_violate(env, MDDI_V_PACKET_TYPE, "the client lacks type %u", type);
        return;
    }

    mddi_judge_pixels(judge, known, packet);
    if (env->settings.protocol) {
        mddi_judge_v1(judge, packet);
    } else {
        MDDI_EACH_FUNCTION(f, judge) {
            f->judge(judge, known, packet);
        }
    }
    if (type == MDDI_HANDOFF_REQUEST || type == MDDI_HANDOFF_PERFORM) {
        judge_handoff(judge, known, packet);
    } else if (type == MDDI_CALIBRATION &&
               mddi_rate_above(rate, CALIBRATION_MBPS)) {
        mddi_violate(env, MDDI_V_CALIBRATION_RATE,
                     "skew was calibrated at %u kbit/s", mddi_rate_kbps(rate));
    } else if (type == MDDI_ENCAPSULATION &&
               protocol->parse_encapsulation(packet, &encap) &&
               encap.flags & ~(MDDI_FLAG_CAPABILITY | MDDI_FLAG_CAMERA)) {
        mddi_violate(env, MDDI_V_PACKET_FIELD,
                     "encapsulation flags were 0x%02x", encap.flags);
    }
}
