// SPDX-License-Identifier: GPL-2.0-only
/* Storms of faults, each with a calm after it; see Documentation/mddi/chaos.rst. */
#include <linux/bits.h>

#include "lib/storm.h"
#include "lib/traffic.h"

#include "harness.h"

/* Every wait in a storm has a limit of its own. */
#define TIMEOUT_S	(24 * 3600)

#define DEFAULT_STEPS	24
/* Further storms for a kind that has had no chance to strike */
#define EXTRA_STORMS	8

/* TAINT_BAD_PAGE, which KASAN sets, TAINT_DIE and TAINT_WARN */
#define TAINTS		(BIT(5) | BIT(7) | BIT(9))

static struct chaos chaos;
static unsigned int seed, goal, first_storm, storm;

static unsigned int setting(const char *name, unsigned int absent, unsigned int least)
{
	const char *text = getenv(name);
	unsigned long value;
	char *end;

	if (!text)
		return absent;
	value = strtoul(text, &end, 10);
	if (end == text || *end || value < least || value > UINT_MAX)
		fail("%s must be a number from %u to %u", name, least, UINT_MAX);
	return value;
}

static void print_command(const char *purpose, unsigned int first)
{
	const char *boot = getenv("MDDI_VM");

	printf("# %s: %s%senv CHAOS_SEED=%u CHAOS_FAULTS=%u CHAOS_STEPS=%u CHAOS_FIRST=%u %s\n",
	       purpose, boot ?: "", boot ? " -- " : "", seed, goal, chaos.steps, first,
	       "/opt/kselftest/mddi/chaos_test");
	fflush(stdout);
}

static void chaos_failed(void)
{
	printf("# storm %u of seed %u has failed\n", storm, seed);
	print_command("to repeat the run", first_storm);
	print_command("to start with that storm", storm);
	test_failed();
}

static u64 kernel_taints(void)
{
	char text[32];

	if (file_try_read("/proc/sys/kernel/tainted", text, sizeof(text)))
		fail("reading the kernel's taints");
	return strtoull(text, NULL, 10) & TAINTS;
}

/* Lockdep taints nothing, but turns itself off. */
static bool lockdep_has_reported(void)
{
	char text[8192];

	return !file_try_read("/proc/lockdep_stats", text, sizeof(text)) &&
	       !text_value(text, " debug_locks:");
}

static void run_storm(unsigned int lead)
{
	char line[96];

	/* A crash or a leak shows only in the kernel's log. */
	snprintf(line, sizeof(line), "chaos: seed %u, storm %u, %s\n", seed, storm,
		 chaos.faults[lead]->name);
	file_write("/dev/kmsg", line);
	if (chaos.verbose)
		printf("# %s", line);

	chaos_storm(&chaos, lead, (struct dice){ (u64)seed << 32 | storm });
	if (kernel_taints() || lockdep_has_reported())
		fail("the kernel has reported a bug");
	storm++;
}

static u64 faults_struck(void)
{
	u64 total = 0;

	for (unsigned int kind = 0; kind < chaos.kinds; kind++)
		total += chaos.struck[kind];
	return total;
}

static void report(void)
{
	for (unsigned int kind = 0; kind < chaos.kinds; kind++)
		printf("# struck %s: %" PRIu64 "\n", chaos.faults[kind]->name, chaos.struck[kind]);
	printf("# faults: %" PRIu64 "\n", faults_struck());
	printf("# storms: %u\n", storm - first_storm);
	printf("# flips: %u\n", chaos.flips);
	printf("# sudden faults: %u\n", chaos.sudden);
	printf("# of those, in mid-frame: %u\n", chaos.in_flight);
	traffic_report();
	fflush(stdout);

	for (unsigned int kind = 0; kind < chaos.kinds; kind++)
		if (!chaos.struck[kind])
			fail("%s never struck", chaos.faults[kind]->name);
}

MDDI_FIXTURE(storms, NEEDS_MODEL | NEEDS_PM_TEST);

TEST_F_TIMEOUT(storms, leave_the_picture_exact, TIMEOUT_S)
{
	seed = setting("CHAOS_SEED", 1, 0);
	goal = setting("CHAOS_FAULTS", 0, 0);
	first_storm = setting("CHAOS_FIRST", 0, 0);
	chaos.steps = setting("CHAOS_STEPS", DEFAULT_STEPS, 1);
	chaos.verbose = setting("CHAOS_VERBOSE", 0, 0);
	print_command("this run", first_storm);

	may_complain();
	kms_close(self->kms);
	chaos_prepare(&chaos);
	fail_hook = chaos_failed;

	for (storm = first_storm; storm - first_storm < chaos.kinds || faults_struck() < goal;)
		run_storm(storm % chaos.kinds);
	for (unsigned int kind = 0; kind < chaos.kinds; kind++)
		for (int i = 0; i < EXTRA_STORMS && !chaos.struck[kind]; i++)
			run_storm(kind);
	report();

	/* The driver's complaints are expected, and would bury the counts. */
	kmsg_count(test.kmsg, LOG_WARNING, false);
}
