/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the embedded clock
 */

#include "fuzz.h"
#include "serdes-rig.h"

static void prologue(unsigned variant)
{
    rig.wire = variant == 1;
    bring_up_serdes(DISPLAY);
    fixture("set " FUNCTIONS);
    if (variant == 2) {
        machine_record();
    }
}

static void make_seeds(void)
{
    reference_seeds();

    emit_write(PHY_CTRL, ON | WATCH_PLL);
    emit_write(PLL, 800 << 16 | 20);
    emit_write(UPDATE, 1);
    EMIT(step_wait, 30000);
    emit_write(LINE, TRAIN);
    EMIT(step_wait, 15000);
    emit_write(LINE, DATA);
    emit_traffic();
    seed_end();
}

const Target serdes_target = {
    "serdes", prologue, 3, reference_steps, make_seeds,
};
