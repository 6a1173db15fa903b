/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's delay lines
 */

#include "deskew.h"

/* The strobe's delay line is short and coarse, which leaves the residue. */
#define STROBE_TAP_PS 500
#define STROBE_TAPS 4

MddiDeskew mddi_deskew_learn(const int64_t *lag_ps, unsigned pairs)
{
    MddiDeskew deskew = { .pairs = pairs };
    int64_t latest_ps = 0;

    for (unsigned i = 0; i < pairs; i++) {
        latest_ps = lag_ps[i] > latest_ps ? lag_ps[i] : latest_ps;
    }
    for (unsigned i = 0; i < pairs; i++) {
        deskew.data_ps[i] = latest_ps - lag_ps[i];
    }
    deskew.strobe_ps = STROBE_TAP_PS *
                       mddi_min(latest_ps / STROBE_TAP_PS, STROBE_TAPS);
    deskew.residue_ps = latest_ps - deskew.strobe_ps;
    return deskew;
}
