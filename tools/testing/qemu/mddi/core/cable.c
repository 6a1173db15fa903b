/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the cable's delay and its bit errors
 */

#include <math.h>
#include "cable.h"

/* Drivers, receivers and logic in the patent's 27 ns example (X). */
#define CIRCUIT_DELAY_PS (11 * MDDI_NS)

/* What a bit needs beside the skew on Type I (XIII.A). */
#define BIT_MARGIN_PS 1000

/* Past a timing limit. High enough that hardly a packet gets through. */
#define OVERSPEED_BER 0.05

/* More bits than a link will ever carry. */
#define NO_ERROR (UINT64_C(1) << 62)

uint64_t mddi_cable_round_trip_ps(const MddiSettings *settings)
{
    return 2 * settings->cable_ns * MDDI_NS + CIRCUIT_DELAY_PS;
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
    for (unsigned i = 0; i < MDDI_COUNT(cable->noise); i++) {
        cable->noise[i].random = (uint64_t)seed << 1 | i;
        draw_gap(&cable->noise[i]);
    }
}

double mddi_cable_forward_ber(const MddiSettings *settings, MddiRate rate)
{
    if (rate.ps < (settings->skew_ps + BIT_MARGIN_PS) * rate.per ||
        mddi_rate_above(rate, settings->max_rate_mbps)) {
        return fmax(settings->ber, OVERSPEED_BER);
    }
    return settings->ber;
}

double mddi_cable_reverse_ber(const MddiSettings *settings, MddiRate rate)
{
    if (mddi_rate_above(rate, settings->max_reverse_mbps)) {
        return fmax(settings->ber, OVERSPEED_BER);
    }
    return settings->ber;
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

bool mddi_aim_apply(MddiAim *aim, uint8_t type, uint8_t *packet, size_t size)
{
    if (type != aim->type || aim->byte >= size || !mddi_take(&aim->count)) {
        return false;
    }
    packet[aim->byte] ^= 1;
    return true;
}
