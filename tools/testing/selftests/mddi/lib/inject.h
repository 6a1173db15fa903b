/* SPDX-License-Identifier: GPL-2.0-only */
/* Failing one allocation; see the kernel's Documentation/fault-injection. */
#ifndef MDDI_SELFTESTS_INJECT_H
#define MDDI_SELFTESTS_INJECT_H

#include "binding.h"

/*
 * The object sizes of the caches that never fail. A failure in a checker's own would test nothing,
 * and an XArray's nodes come at other places in each probe, which would spoil the counting.
 */
#define INJECT_SPARED_CACHES	4
extern u64 inject_spared_bytes[INJECT_SPARED_CACHES];

/* Prepares for the calls below, until the test ends. */
void inject_begin(void);

/* Each of these three chooses what counts: all slab allocations */
void inject_slab(void);
/* Slab allocations below a module's code */
void inject_slab_below(const char *module);
/* Pages, but none that refill a slab */
void inject_pages(void);

/* Binds, with the @nth allocation failing. Says whether there were so many. */
bool inject_bind(const struct binding *binding, unsigned int nth, int *result);

/* Has the @nth allocation of each kernel worker fail, and then says whether one has. */
void inject_workers_start(unsigned int nth);
bool inject_workers_stop(void);

#endif
