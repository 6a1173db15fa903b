// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "bench.h"
#include "client.h"
#include "fbdev.h"
#include "link.h"

static unsigned int misses;

static void print_cell(const char *prefix, int decimals, double value)
{
	if (isnan(value))
		printf("  %2s %8s", "", "-");
	else
		printf("  %2s %8.*f", prefix, decimals, value);
}

void report(const char *name, int decimals, double measured, enum bound bound, double target,
	    double limit)
{
	bool met = bound == AT_LEAST ? measured >= target : measured <= target;

	printf("%-46s %9.*f", name, decimals, measured);
	print_cell(bound == AT_LEAST ? ">=" : "<=", decimals, target);
	print_cell("", decimals, limit);
	puts(isnan(target) ? "" : met ? "  ok" : "  MISS");
	fflush(stdout);
	misses += !isnan(target) && !met;
}

struct fb *bench_start(struct kms *kms)
{
	struct fb *fb = kms_start(kms, DRM_FORMAT_XRGB8888);

	screen_expect(fb);
	return fb;
}

static int usage(const char *argument, const struct benchmark *all, size_t count)
{
	printf("Usage: %s [NAME]...\n", program_invocation_short_name);
	puts("Prints the driver's figures, and fails if one misses its target.");
	printf("Names:");
	for (size_t i = 0; i < count; i++)
		printf(" %s", all[i].name);
	puts("");
	return strcmp(argument, "--help") ? 2 : 0;
}

int bench_main(int argc, char **argv, const struct benchmark *all, size_t count)
{
	unsigned long chosen = argc > 1 ? 0 : ~0UL;

	for (int arg = 1; arg < argc; arg++) {
		size_t i = 0;

		while (i < count && strcmp(argv[arg], all[i].name))
			i++;
		if (i == count)
			return usage(argv[arg], all, count);
		chosen |= 1UL << i;
	}

	wait_until(link_is_up());
	printf("%" PRIu64 "x%" PRIu64 " client, %u bits a pixel, %g Mbit/s\n\n",
	       link_get("client_width"), link_get("client_height"),
	       client_wire_bits(DRM_FORMAT_XRGB8888), link_get("forward_rate_kbps") / 1e3);
	printf("%-46s %9s %12s %12s\n", "Figure", "Measured", "Target", "Limit");

	for (size_t i = 0; i < count; i++) {
		struct kms *kms;

		if (!(chosen >> i & 1))
			continue;
		console_override(false);
		kms = kms_open();
		wait_until(kms_connected(kms));
		all[i].run(kms);
		if (!run_deferred())
			return 1;
	}
	puts("");
	return !!misses;
}
