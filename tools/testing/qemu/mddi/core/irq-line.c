/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the host's interrupt line, and the glitches on it
 */

#include "irq-line.h"

/* A level-triggered input forgets a pulse that no CPU has looked at. */
#define GLITCH_PS MDDI_MS
#define PAUSE_PS (100 * MDDI_US)

void mddi_irq_line_calm(MddiIrqLine *line, const MddiEnv *env)
{
    if (line->glitch) {
        line->glitch = false;
        line->until_ps = env->now_ps + PAUSE_PS;
    }
}

void mddi_irq_line_update(MddiIrqLine *line, MddiEnv *env, bool cause)
{
    if (line->until_ps <= env->now_ps) {
        line->until_ps = 0;
        if (line->glitch) {
            mddi_irq_line_calm(line, env);
        } else if (!cause && !line->level &&
                   mddi_fault_strikes(&env->faults, MDDI_FAULT_SPURIOUS_IRQ)) {
            line->glitch = true;
            line->until_ps = env->now_ps + GLITCH_PS;
        } else if (!cause && env->faults.pending[MDDI_FAULT_SPURIOUS_IRQ]) {
            line->until_ps = env->now_ps + PAUSE_PS;
        }
    }
    if (line->level != (cause || line->glitch)) {
        line->level = !line->level;
        env->count.interrupts += line->level;
        env->ops->set_irq(env->opaque, line->level);
    }
}

uint64_t mddi_irq_line_next_event(const MddiIrqLine *line)
{
    return line->until_ps ?: MDDI_NEVER;
}
