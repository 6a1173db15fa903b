/* SPDX-License-Identifier: GPL-2.0-only */
/* The slab allocations that the kernel makes for a write to sysfs, from its trace. */
#ifndef MDDI_SELFTESTS_ALLOCATIONS_H
#define MDDI_SELFTESTS_ALLOCATIONS_H

#include "inject.h"

struct allocation {
	/* A line for each frame, the innermost first: "function+offset/size [module]" */
	char *stack;
	/* The frames in MDDI modules: the call of ours that it serves, and the way there */
	char *site;
};

/* Records this process's allocations, but for those that never fail. */
void allocations_start(void);
/* The result lasts until the test ends. */
const struct allocation *allocations_stop(unsigned int *count);

/* Whether @function is on the stack and, unless @caller is NULL, was called from that. */
bool allocation_is_in(const struct allocation *allocation, const char *function,
		      const char *caller);

#endif
