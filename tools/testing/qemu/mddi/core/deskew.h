/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's input timing and delay lines (EP 1 629 654, XIII)
 */

#ifndef MDDI_DESKEW_H
#define MDDI_DESKEW_H

#include "base.h"

/* The shortest pulse of the recovered clock that the client's logic sees. */
#define MDDI_PULSE_PS 1000

/* Calibration takes a pair's last edge within this of the strobe's. */
#define MDDI_SEARCH_PS (20 * MDDI_NS)

typedef struct MddiDeskew {
    unsigned pairs; /* that were calibrated; 0 for none */
    /* What the delay lines add. */
    int64_t data_ps[MDDI_MAX_PAIRS];
    int64_t strobe_ps;
    /* By how much the data still trailed the strobe. */
    int64_t residue_ps;
} MddiDeskew;

/* @lag_ps says how far each pair's edges came after the strobe's. */
MddiDeskew mddi_deskew_learn(const int64_t *lag_ps, unsigned pairs);

/*
 * Types II to IV are sampled half a bit and half the residue after each clock
 * edge. A pair must stand still for this long around that moment.
 */
static inline int64_t mddi_deskew_aperture_ps(const MddiDeskew *deskew)
{
    return deskew->pairs ? 1000 : 2100;
}

#endif
