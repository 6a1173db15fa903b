/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: C-PHY
 */

#include "cphy-rig.h"
#include "fuzz.h"

static void prologue(unsigned variant)
{
    rig.wire = variant == 1;
    bring_up_cphy(DISPLAY, 350);
    fixture("set " FUNCTIONS);
    CHECK(poll_client(1, 60));
    if (variant == 2) {
        machine_record();
    }
}

static void make_seeds(void)
{
    reference_seeds();

    for (uint32_t command = TO_CLIENT; command <= FROM_CLIENT; command++) {
        emit_write(RECOVERY, OSCILLATOR | 0x140);
        emit_write(POST, 3);
        emit_traffic();
        emit_write(TRAIN, command);
        EMIT(step_wait, 100000);
        seed_end();
    }
    emit_write(PHY_CTRL, SLOW);
    emit_traffic();
    seed_end();
}

const Target cphy_target = { "cphy", prologue, 3, reference_steps, make_seeds };
