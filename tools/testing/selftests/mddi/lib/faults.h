/* SPDX-License-Identifier: GPL-2.0-only */
/* The kinds of fault in a chaos run: which boards have each, and how it is caused and counted. */
#ifndef MDDI_SELFTESTS_FAULTS_H
#define MDDI_SELFTESTS_FAULTS_H

#include "dice.h"

#define MAX_FAULTS	32

enum {
	/* It strikes at once, and does not lie in wait for traffic. */
	FAULT_SUDDEN = 1 << 0,
	/* The client's functions leave. */
	FAULT_TAKES_STREAMS = 1 << 1,
	/* The DRM device leaves, until the fault ends. */
	FAULT_TAKES_DISPLAY = 1 << 2,
};

struct fault {
	const char *name;
	/* What the board must have */
	unsigned int needs;
	/* Its share of a storm. One with none is slow, and comes once at most. */
	unsigned int weight;
	/* Returns whether it has struck, unless the model has a counter for that. */
	bool (*begin)(const struct fault *fault, struct dice *dice);
	const char *counter;
	unsigned int flags;
	/* For one that lasts, up to @steps flips. Returns whether it has struck since it began. */
	bool (*end)(const struct fault *fault);
	unsigned int steps;
};

/* Finds the kinds that this board has, and returns their number. The link must be up. */
unsigned int faults_find(const struct fault *found[MAX_FAULTS]);

#endif
