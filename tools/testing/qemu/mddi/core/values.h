/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: counters and states by name
 */

#ifndef MDDI_VALUES_H
#define MDDI_VALUES_H

#include "board.h"

/* This one takes a pass over the frame memory, so only a visit has it. */
#define MDDI_UNPAINTED_NAME "unpainted-pixels"

void mddi_values_visit(const MddiBoard *board, MddiValueVisitor *visit,
                       void *opaque);
bool mddi_value_find(const MddiBoard *board, const char *name, uint64_t *value);

#endif
