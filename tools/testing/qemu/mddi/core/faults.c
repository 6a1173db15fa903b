/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: faults that the fixture puts into the host
 */

#include "faults.h"

static const char *const names[MDDI_FAULTS] = {
    [MDDI_FAULT_STALL] = "stall",
    [MDDI_FAULT_HOLD_REVERSE] = "hold-reverse",
    [MDDI_FAULT_NO_LOCK] = "no-lock",
    [MDDI_FAULT_LOSE_IRQ] = "lose-irq",
    [MDDI_FAULT_SPURIOUS_IRQ] = "spurious-irq",
    [MDDI_FAULT_FALSE_IRQ] = "false-irq",
    [MDDI_FAULT_DMA_ERROR] = "dma-error",
    [MDDI_FAULT_STORE_ERROR] = "store-error",
    [MDDI_FAULT_BUS_ERROR] = "bus-error",
    [MDDI_FAULT_PLL_UNLOCK] = "pll-unlock",
    [MDDI_FAULT_CDR_UNLOCK] = "cdr-unlock",
    [MDDI_FAULT_UNDERRUN] = "underrun",
    [MDDI_FAULT_BOTH_STATES] = "both-states",
    [MDDI_FAULT_EMPTY_IRQ] = "empty-irq",
};

const char *mddi_fault_name(MddiFault fault)
{
    return names[fault];
}

void mddi_fault_set(MddiFaults *faults, MddiFault fault, uint32_t value)
{
    faults->pending[fault] = value;
    faults->felt[fault] = false;
}

bool mddi_fault_strikes(MddiFaults *faults, MddiFault fault)
{
    faults->struck[fault] += faults->pending[fault] > 0;
    return mddi_take(&faults->pending[fault]);
}

bool mddi_fault_holds(MddiFaults *faults, MddiFault fault)
{
    if (faults->pending[fault] && !faults->felt[fault]) {
        faults->felt[fault] = true;
        faults->struck[fault]++;
    }
    return faults->pending[fault];
}

uint32_t mddi_fault_bits(MddiFaults *faults, MddiFault fault)
{
    uint32_t bits = faults->pending[fault];

    faults->pending[fault] = 0;
    faults->struck[fault] += bits > 0;
    return bits;
}
