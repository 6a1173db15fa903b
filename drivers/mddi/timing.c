// SPDX-License-Identifier: GPL-2.0-only
/*
 * The timing formulas of EP 1 629 654, sections X and XI.
 */

#include <kunit/visibility.h>
#include <linux/errno.h>
#include <linux/export.h>
#include <linux/limits.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/time64.h>

#include "timing.h"

/* The longest that a line driver takes to turn off */
#define MDDI_DRIVER_OFF_NS	10

/* A rate in kbit/s times a time in ns gives millionths of a bit. */
#define MDDI_MICROBITS		1000000ULL

/**
 * mddi_timing_derive() - work out the reverse timing from the round trip
 * @params: the link; its reverse timing is the result
 * @max_reverse_kbps: top reverse rate on each pair
 *
 * Return: 0, or -ERANGE if a value does not fit its field at this rate.
 */
int mddi_timing_derive(struct mddi_params *params, unsigned int max_reverse_kbps)
{
	u64 driver_off = (u64)params->rate_kbps * MDDI_DRIVER_OFF_NS;
	u64 round_trip = (params->rtd_clocks + 1) * MDDI_MICROBITS;
	unsigned int divisor, turnaround1, turnaround2;

	divisor = max(DIV_ROUND_UP(params->rtd_clocks + 1, 2),
		      DIV_ROUND_UP(params->rate_kbps, 2 * max_reverse_kbps));
	turnaround1 = DIV_ROUND_UP_ULL(driver_off * params->forward_pairs,
				       BITS_PER_BYTE * MDDI_MICROBITS);
	turnaround2 = DIV_ROUND_UP_ULL((driver_off + round_trip) * params->forward_pairs,
				       BITS_PER_BYTE * MDDI_MICROBITS);
	if (divisor > U8_MAX || turnaround2 > U8_MAX)
		return -ERANGE;

	params->reverse = (struct mddi_reverse_timing) {
		.divisor = divisor,
		.turnaround1 = turnaround1,
		.turnaround2 = turnaround2,
	};

	return 0;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_timing_derive);

/* The reverse rate over all pairs */
unsigned int mddi_reverse_kbps(const struct mddi_params *params)
{
	return params->rate_kbps * params->reverse_pairs / (2 * params->reverse.divisor);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_reverse_kbps);

/* Reverse bytes that fit in a window */
unsigned int mddi_window_capacity(const struct mddi_params *params, unsigned int forward_bytes)
{
	return forward_bytes * params->reverse_pairs /
	       (params->forward_pairs * 2 * params->reverse.divisor);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_window_capacity);

/* The shortest window, in forward bytes, that holds @reverse_bytes */
unsigned int mddi_window_length(const struct mddi_params *params, unsigned int reverse_bytes)
{
	return DIV_ROUND_UP(reverse_bytes * params->forward_pairs * 2 * params->reverse.divisor,
			    params->reverse_pairs);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_window_length);

/* How long @bytes take on the forward link */
u64 mddi_link_time_us(const struct mddi_params *params, u64 bytes)
{
	return DIV_ROUND_UP_ULL(bytes * BITS_PER_BYTE * USEC_PER_MSEC, mddi_forward_kbps(params));
}
EXPORT_SYMBOL_IF_KUNIT(mddi_link_time_us);
