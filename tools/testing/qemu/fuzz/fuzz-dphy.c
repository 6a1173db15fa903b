/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the D-PHY
 */

#include "dphy-rig.h"
#include "fuzz.h"

static void prologue(unsigned variant)
{
    rig.wire = variant == 1;
    dphy_bring_up(variant + 2, "");
    fixture("set " DISPLAY FUNCTIONS);
    CHECK(poll_client(1, 60));
    if (variant == 2) {
        machine_record();
    }
}

static void make_seeds(void)
{
    reference_seeds();

    emit_write(SMALL, 30);
    emit_write(CLOCKING, 1 << 16 | RESET_TRIGGER);
    emit_write(HS_TRAIL, 2);
    emit_traffic();
    emit_write(PHY_CTRL, lanes_on(1));
    emit_traffic();
    seed_end();
}

const Target dphy_target = { "dphy", prologue, 3, reference_steps, make_seeds };
