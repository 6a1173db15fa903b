/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the cable's delay and its bit errors
 */

#include <math.h>
#include "cable.h"

/* Drivers, receivers and logic in the patent's 27 ns example (X). */
#define CIRCUIT_DELAY_PS (11 * MDDI_NS)

/* No pair's round trip can be shorter than Data0's by all of the above. */
#define MAX_LEAD_PS (10 * MDDI_NS)

/* Past a timing limit. High enough that hardly a packet gets through. */
#define OVERSPEED_BER 0.05

/* More bits than a link will ever carry. */
#define NO_ERROR (UINT64_C(1) << 62)

uint64_t mddi_cable_round_trip_ps(const MddiSettings *settings)
{
    return 2 * settings->cable_ns * MDDI_NS + CIRCUIT_DELAY_PS;
}

int64_t mddi_cable_lag_ps(const MddiSettings *settings, unsigned pair)
{
    static const uint8_t sevenths[MDDI_MAX_PAIRS] = { 7, 0, 4, 2, 6, 1, 5, 3 };

    return settings->skew_ps * sevenths[pair] / 7;
}

uint64_t mddi_cable_pair_trip_ps(const MddiSettings *settings, unsigned pair)
{
    uint64_t lead_ps = settings->skew_ps - mddi_cable_lag_ps(settings, pair);

    return mddi_cable_round_trip_ps(settings) - mddi_min(lead_ps, MAX_LEAD_PS);
}

static void draw_gap(MddiNoise *noise)
{
    double uniform, gap;

    if (noise->ber <= 0) {
        noise->good_bits = NO_ERROR;
        return;
    }
    /* Gaps are geometric, so good bits cost nothing. */
    uniform = ldexp((mddi_random(&noise->random) >> 11) + 1, -53);
    gap = log(uniform) / log1p(-noise->ber);
    noise->good_bits = gap < (double)NO_ERROR ? (uint64_t)gap : NO_ERROR;
}

void mddi_cable_seed(MddiCable *cable, uint32_t seed)
{
    cable->random = ~(uint64_t)seed;
    for (unsigned i = 0; i < MDDI_COUNT(cable->noise); i++) {
        cable->noise[i].random = (uint64_t)seed << 1 | i;
        draw_gap(&cable->noise[i]);
    }
}

double mddi_cable_ber(const MddiSettings *settings, MddiRate rate)
{
    return mddi_rate_above(rate, settings->ber_above_mbps) ? settings->ber : 0;
}

double mddi_cable_signal_ber(const MddiSettings *settings, MddiRate rate,
                             bool too_fast)
{
    return fmax(mddi_cable_ber(settings, rate), too_fast ? OVERSPEED_BER : 0);
}

void mddi_noise_set(MddiNoise *noise, double ber)
{
    if (noise->ber != ber) {
        noise->ber = ber;
        draw_gap(noise);
    }
}

bool mddi_noise_apply(MddiNoise *noise, uint8_t *data, uint64_t bits)
{
    uint64_t at = 0;

    while (noise->good_bits < bits - at) {
        at += noise->good_bits;
        if (data) {
            data[at / 8] ^= 1 << at % 8;
        }
        at++;
        draw_gap(noise);
    }
    noise->good_bits -= bits - at;
    return at;
}

bool mddi_aim_apply(MddiCable *cable, MddiDirection direction, uint16_t type,
                    uint8_t *packet, size_t size)
{
    MddiAim *aim = &cable->aim[direction];

    if (type != aim->type || aim->byte >= size || !mddi_take(&aim->count)) {
        return false;
    }
    packet[aim->byte] ^= 1;
    cable->hits[direction]++;
    return true;
}
