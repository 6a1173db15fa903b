/* SPDX-License-Identifier: GPL-2.0-only */
/* One storm of a chaos run, and the calm after it; see Documentation/mddi/chaos.rst. */
#ifndef MDDI_SELFTESTS_STORM_H
#define MDDI_SELFTESTS_STORM_H

#include "faults.h"

struct chaos {
	const struct fault *faults[MAX_FAULTS];
	unsigned int kinds;
	unsigned int steps;
	/* Prints each fault as it begins and ends. */
	bool verbose;

	u64 struck[MAX_FAULTS];
	unsigned int flips;
	/* Sudden faults, and those of them that came with pixels still to be sent */
	unsigned int sudden, in_flight;
};

/* Chooses the first link's fixture, and fills in the kinds of fault. */
void chaos_prepare(struct chaos *chaos);
/* Runs a storm that has the kind @lead in it, and checks the outcome. Runs all that is deferred. */
void chaos_storm(struct chaos *chaos, unsigned int lead, struct dice dice);

#endif
