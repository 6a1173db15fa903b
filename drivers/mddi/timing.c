// SPDX-License-Identifier: GPL-2.0-only
/*
 * The timing formulas of EP 1 629 654, sections IV.A and X to XIII.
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

/* What a client's clock recovery and latches need of each bit */
#define MDDI_RECEIVER_PS	1000

/* The highest rate on each pair of a link that has one, or is calibrated */
unsigned int mddi_skew_limit_kbps(unsigned int skew_ps)
{
	return NSEC_PER_SEC / (skew_ps + MDDI_RECEIVER_PS);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_skew_limit_kbps);

/* The lowest divisor that keeps each reverse pair within its limit */
unsigned int mddi_lowest_divisor(const struct mddi_params *params, unsigned int max_reverse_kbps)
{
	return DIV_ROUND_UP(params->rate_kbps, 2 * max_reverse_kbps);
}

/**
 * mddi_timing_derive() - work out the classic reverse timing from the round trip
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
		      mddi_lowest_divisor(params, max_reverse_kbps));
	turnaround1 = DIV_ROUND_UP_ULL(driver_off * params->type.forward_pairs,
				       BITS_PER_BYTE * MDDI_MICROBITS);
	turnaround2 = DIV_ROUND_UP_ULL((driver_off + round_trip) * params->type.forward_pairs,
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

/*
 * Fast timing: with each pair sampled at the clock nearest the middle of its bits,
 * those may be shorter than the round trip. The turnarounds stay as they are.
 */
void mddi_timing_hasten(struct mddi_params *params, const struct mddi_round_trip *round_trip,
			unsigned int divisor)
{
	unsigned int pair;

	params->reverse.divisor = divisor;
	for (pair = 0; pair < params->type.reverse_pairs; pair++)
		params->reverse.sample[pair] = round_trip->half_clocks[pair] / 2 + divisor;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_timing_hasten);

/* The reverse rate over all pairs */
unsigned int mddi_reverse_kbps(const struct mddi_params *params)
{
	return params->rate_kbps * params->type.reverse_pairs / (2 * params->reverse.divisor);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_reverse_kbps);

/* Reverse bytes that fit in a window */
unsigned int mddi_window_capacity(const struct mddi_params *params, unsigned int forward_bytes)
{
	if (!params->reverse.divisor)
		return forward_bytes;

	return forward_bytes * params->type.reverse_pairs /
	       (params->type.forward_pairs * 2 * params->reverse.divisor);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_window_capacity);

/* The shortest window, in forward bytes, that holds @reverse_bytes */
unsigned int mddi_window_length(const struct mddi_params *params, unsigned int reverse_bytes)
{
	unsigned int scaled = reverse_bytes * 2 * params->reverse.divisor;

	if (!params->reverse.divisor)
		return reverse_bytes;

	return DIV_ROUND_UP(scaled * params->type.forward_pairs, params->type.reverse_pairs);
}
EXPORT_SYMBOL_IF_KUNIT(mddi_window_length);

/* Sets the length of a sub-frame, and its fraction of a byte. */
void mddi_subframe_length(const struct mddi_params *params, unsigned int per_second,
			  struct mddi_framing *framing)
{
	unsigned int bytes = mddi_forward_kbps(params) * (MSEC_PER_SEC / BITS_PER_BYTE) -
			     DIV_ROUND_UP(params->rounding_bps * params->type.forward_pairs,
					  BITS_PER_BYTE);

	framing->subframe_bytes = bytes / per_second;
	framing->longer = bytes % per_second;
	framing->out_of = per_second;
}
EXPORT_SYMBOL_IF_KUNIT(mddi_subframe_length);

/* How long @bytes take on the forward link */
u64 mddi_link_time_us(const struct mddi_params *params, u64 bytes)
{
	return DIV_ROUND_UP_ULL(bytes * BITS_PER_BYTE * USEC_PER_MSEC, mddi_forward_kbps(params));
}
EXPORT_SYMBOL_IF_KUNIT(mddi_link_time_us);
