/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model fuzzers: the fixture's language
 */

#include <stdio.h>
#include "fuzz.h"

static void prologue(unsigned variant)
{
    static const char *const others[] = {
        "controller=msm " DISPLAY, "phy=dphy " DISPLAY, "phy=cphy " DISPLAY,
    };

    if (variant) {
        start(others[variant - 1]);
        mddi_board_set_supply(rig.board, true);
    } else {
        bring_up(DISPLAY FUNCTIONS);
        machine_record();
    }
}

static void emit_look(void)
{
    EMIT(step_wait, 1000);
}

static void make_seeds(void)
{
    static const char *const requests[] = {
        "", "get width time-ns forward-65 unpainted-pixels", "list", "log 3",
        "log-clear", "frame 1 2 3 4 right", "violations", "paint 0xff00ff",
        "excuse bad-dma wake-low", "set ber=1e-3 stereo=on frame-memory=no",
        "set waveform-window=wake:2+time:5-0x10", "raw-flood 0300 2",
        "capability default", "capability -", "request-at-wake -3",
        "keys-after 5 +4 -0xe0", "pointer 1 -300 5 1", "microphone-say -1 2",
        "data-send 00ff", "bridge-register 0x108020", "send 56 9 2",
    };
    char request[MDDI_TEXT_SIZE];

    for (size_t i = 0; i < MDDI_COUNT(requests); i++) {
        emit_text(requests[i]);
        emit_look();
        seed_end();
    }
    for (const MddiSetting *s = mddi_settings; s->name; s++) {
        snprintf(request, sizeof(request), "set %s=%s", s->name, s->initial);
        emit_text(request);
        if ((s - mddi_settings) % 8 == 0) {
            seed_end();
        }
    }
    emit_commands(emit_look);
}

/* Most steps are text. */
static Step *const steps[] = {
    step_text, step_text, step_text, step_text, CLIENT_STEPS, NULL,
};

const Target fixture_target = { "fixture", prologue, 4, steps, make_seeds };
