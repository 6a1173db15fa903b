/* SPDX-License-Identifier: GPL-2.0-only */
/* What drivers hold in the kernel and on the board, to show that a failed probe keeps none. */
#ifndef MDDI_SELFTESTS_INVENTORY_H
#define MDDI_SELFTESTS_INVENTORY_H

#include "binding.h"

/* A line for each thing. The text lasts until the test ends. */
const char *inventory_take(const struct binding *binding);
/* Waits until all is as @before. A failure names the difference and the @occasion. */
void inventory_expect(const struct binding *binding, const char *before, const char *occasion);

#endif
