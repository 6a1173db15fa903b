/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the cable's delay and its bit errors
 */

#ifndef MDDI_CABLE_H
#define MDDI_CABLE_H

#include "env.h"

/* A line driver takes this long to turn off (EP 1 629 654, XI). */
#define MDDI_DRIVER_OFF_PS (10 * MDDI_NS)

/* Bit errors that strike independently of each other. */
typedef struct MddiNoise {
    uint64_t random;
    double ber;
    uint64_t good_bits; /* before the next error */
} MddiNoise;

/* Damage that the fixture aims at packets of one type. */
typedef struct MddiAim {
    uint16_t type;
    uint32_t byte;
    uint32_t count;
} MddiAim;

typedef struct MddiCable {
    MddiNoise noise[2]; /* by direction */
    MddiAim aim[2];
    uint64_t hits[2]; /* of the aims */
    uint64_t random; /* for jitter and for undecided samples */
} MddiCable;

/* On Data0, which is the slowest pair. */
uint64_t mddi_cable_round_trip_ps(const MddiSettings *settings);
uint64_t mddi_cable_pair_trip_ps(const MddiSettings *settings, unsigned pair);

/* How much later than the strobe a pair reaches the client. */
int64_t mddi_cable_lag_ps(const MddiSettings *settings, unsigned pair);

void mddi_cable_seed(MddiCable *cable, uint32_t seed);

/* The error rate within all limits, at this forward rate on each pair. */
double mddi_cable_ber(const MddiSettings *settings, MddiRate rate);

/* The same, or that of a signal which is @too_fast for its receiver. */
double mddi_cable_signal_ber(const MddiSettings *settings, MddiRate rate,
                             bool too_fast);

void mddi_noise_set(MddiNoise *noise, double ber);

/* Lets @bits pass, and says if any was hit. @data may be NULL. */
bool mddi_noise_apply(MddiNoise *noise, uint8_t *data, uint64_t bits);

/* Damages a packet of @type if it is the one aimed at. */
bool mddi_aim_apply(MddiCable *cable, MddiDirection direction, uint16_t type,
                    uint8_t *packet, size_t size);

#endif
