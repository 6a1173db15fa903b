/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the host's interrupt line, and the glitches on it
 */

#ifndef MDDI_IRQ_LINE_H
#define MDDI_IRQ_LINE_H

#include "env.h"

typedef struct MddiIrqLine {
    bool level;
    bool glitch;
    /* The end of the glitch, or of the pause before the next; or 0. */
    uint64_t until_ps;
} MddiIrqLine;

/* @cause is the level that the host's registers ask for. */
void mddi_irq_line_update(MddiIrqLine *line, MddiEnv *env, bool cause);
uint64_t mddi_irq_line_next_event(const MddiIrqLine *line);

/* Ends a glitch, if there is one, at the next update. */
void mddi_irq_line_calm(MddiIrqLine *line, const MddiEnv *env);

#endif
