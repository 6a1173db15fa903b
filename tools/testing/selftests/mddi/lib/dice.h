/* SPDX-License-Identifier: GPL-2.0-only */
/* Random numbers that follow from a seed alone, whatever the C library. */
#ifndef MDDI_SELFTESTS_DICE_H
#define MDDI_SELFTESTS_DICE_H

#include "util.h"

struct dice {
	u64 state;
};

/* SplitMix64, for which neighbouring seeds are as good as any */
static inline u64 dice_next(struct dice *dice)
{
	u64 x = dice->state += 0x9e3779b97f4a7c15;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
	x = (x ^ x >> 27) * 0x94d049bb133111eb;
	return x ^ x >> 31;
}

/* Dice for something that may or may not happen, and must not change what @dice gives next. */
static inline struct dice dice_split(struct dice *dice)
{
	return (struct dice){ dice_next(dice) };
}

static inline u32 dice_below(struct dice *dice, u32 limit)
{
	return dice_next(dice) % limit;
}

static inline bool dice_one_in(struct dice *dice, u32 odds)
{
	return !dice_below(dice, odds);
}

#endif
