/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: faults that the fixture puts into the host
 */

#ifndef MDDI_FAULTS_H
#define MDDI_FAULTS_H

#include "base.h"

typedef enum MddiFault {
    MDDI_FAULT_STALL,
    MDDI_FAULT_HOLD_REVERSE,
    MDDI_FAULT_NO_LOCK,
    MDDI_FAULT_LOSE_IRQ,
    MDDI_FAULT_SPURIOUS_IRQ,
    MDDI_FAULT_FALSE_IRQ,
    MDDI_FAULT_DMA_ERROR,
    MDDI_FAULT_STORE_ERROR,
    MDDI_FAULT_BUS_ERROR,
    MDDI_FAULT_PLL_UNLOCK,
    MDDI_FAULT_CDR_UNLOCK,
    MDDI_FAULT_UNDERRUN,
    MDDI_FAULT_BOTH_STATES,
    MDDI_FAULT_EMPTY_IRQ,
    MDDI_FAULTS
} MddiFault;

typedef struct MddiFaults {
    uint32_t pending[MDDI_FAULTS];
    uint64_t struck[MDDI_FAULTS];
    /* It has held something up since it was set. */
    bool felt[MDDI_FAULTS];
} MddiFaults;

const char *mddi_fault_name(MddiFault fault);
void mddi_fault_set(MddiFaults *faults, MddiFault fault, uint32_t value);

/*
 * A fault's value is a count, a switch or a mask. Each of these is called only
 * where the fault has an effect, since it counts that.
 */
bool mddi_fault_strikes(MddiFaults *faults, MddiFault fault);
bool mddi_fault_holds(MddiFaults *faults, MddiFault fault);
uint32_t mddi_fault_bits(MddiFaults *faults, MddiFault fault);

#endif
