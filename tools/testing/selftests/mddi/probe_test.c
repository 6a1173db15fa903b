// SPDX-License-Identifier: GPL-2.0-only
/* Each allocation of each driver's probe fails in turn; see Documentation/mddi/probing.rst. */
#include <fnmatch.h>
#include <glob.h>

#include "lib/allocations.h"
#include "lib/inventory.h"
#include "lib/kernel-bugs.h"
#include "lib/works.h"

#include "harness.h"

#define TIMEOUT_S	7200
/* For the functions' devices, which follow the link's coming up */
#define FUNCTIONS_MS	200

struct sweep {
	struct binding binding;
	const char *driver;
	const char *inventory;
	const struct allocation *allocations;
	unsigned int count;

	unsigned int failed, refused, spared;
	unsigned int pages, in_workers;
};

static bool is_exhaustive(void)
{
	return getenv("PROBE_ALL");
}

static bool is_chosen(const char *name)
{
	return !fnmatch(getenv("PROBE_DRIVERS") ?: "*", name, FNM_EXTMATCH);
}

static void resume_process(void *pid)
{
	kill((intptr_t)pid, SIGCONT);
}

/* The guest would start modprobe for each of thousands of devices. */
static void pause_hotplug(void)
{
	glob_t tasks;

	if (glob("/proc/[0-9]*/comm", 0, NULL, &tasks))
		fail("there are no tasks in /proc");
	for (size_t i = 0; i < tasks.gl_pathc; i++) {
		intptr_t pid = atoi(tasks.gl_pathv[i] + strlen("/proc/"));
		char name[16];

		if (!file_try_read(tasks.gl_pathv[i], name, sizeof(name)) &&
		    !strcmp(name, "hotplug") && !kill(pid, SIGSTOP))
			defer(resume_process, (void *)pid);
	}
	globfree(&tasks);
}

/* Returns whether there was an @nth allocation. The probe may do without it. */
static bool bind_failing(struct sweep *sweep, unsigned int nth, const char *where)
{
	char occasion[256], line[sizeof(occasion) + 1];
	bool struck;
	int ret;

	/* If the kernel crashes, its log says why. */
	snprintf(occasion, sizeof(occasion), "%s without allocation %u, in %.*s", sweep->driver,
		 nth, (int)strcspn(where, " "), where);
	snprintf(line, sizeof(line), "%s\n", occasion);
	file_write("/dev/kmsg", line);

	struck = inject_bind(&sweep->binding, nth, &ret);
	if (ret && !struck)
		fail("%s fails with all its memory: %s", sweep->driver, strerror(-ret));
	if (!ret)
		write_binding(&sweep->binding, "unbind");
	inventory_expect(&sweep->binding, sweep->inventory, occasion);
	sweep->failed += struck;
	sweep->refused += !!ret;
	return struck;
}

static bool meets_kernel_bug(const struct allocation *allocation)
{
	for (size_t i = 0; i < ARRAY_SIZE(kernel_bugs); i++)
		if (allocation_is_in(allocation, kernel_bugs[i].function, kernel_bugs[i].caller))
			return true;
	return false;
}

static void fail_allocation(struct sweep *sweep, unsigned int index)
{
	const struct allocation *allocation = &sweep->allocations[index];

	if (!meets_kernel_bug(allocation) && !bind_failing(sweep, index + 1, allocation->site))
		fail("%s makes fewer than the %u allocations in the trace", sweep->driver,
		     sweep->count);
}

static void fail_each_allocation(struct sweep *sweep)
{
	unsigned int slab;

	for (unsigned int i = 0; i < sweep->count; i++)
		fail_allocation(sweep, i);
	slab = sweep->failed;

	inject_pages();
	for (unsigned int nth = 1; bind_failing(sweep, nth, "alloc_pages()"); nth++)
		;
	sweep->pages = sweep->failed - slab;
}

/* For each of our calls, goes through its allocations in growing steps until the probe fails. */
static void fail_each_call(struct sweep *sweep)
{
	const struct allocation *all = sweep->allocations;

	for (unsigned int first = 0, end; first < sweep->count; first = end) {
		unsigned int refused = sweep->refused;
		bool is_new = all[first].site[0];

		for (end = first; end < sweep->count && !strcmp(all[end].site, all[first].site);)
			end++;
		for (unsigned int i = 0; i < first; i++)
			is_new &= !!strcmp(all[i].site, all[first].site);
		for (unsigned int step = 0;
		     is_new && first + step < end && refused == sweep->refused; step = 4 * step + 1)
			fail_allocation(sweep, first + step);
	}
}

/* A worker's failure must not keep the link down, nor outlast the host. */
static void fail_in_workers(struct sweep *sweep)
{
	inject_slab_below("mddi");
	for (unsigned int nth = 1; ; nth += is_exhaustive() ? 1 : nth) {
		bool struck;

		inject_workers_start(nth);
		write_binding(&sweep->binding, "bind");
		wait_until(link_is_up());
		sleep_ms(FUNCTIONS_MS);
		struck = inject_workers_stop();
		wait_until(link_is_up());
		write_binding(&sweep->binding, "unbind");
		inventory_expect(&sweep->binding, sweep->inventory, "a failure in a worker");
		if (!struck)
			break;
		sweep->in_workers++;
	}
}

static void record(struct sweep *sweep)
{
	allocations_start();
	write_binding(&sweep->binding, "bind");
	sweep->allocations = allocations_stop(&sweep->count);
	write_binding(&sweep->binding, "unbind");

	inject_slab();
	if (bind_failing(sweep, sweep->count + 1, "nothing"))
		fail("%s makes more than the %u allocations in the trace", sweep->driver,
		     sweep->count);
	for (unsigned int i = 0; i < sweep->count; i++)
		sweep->spared += meets_kernel_bug(&sweep->allocations[i]);
}

static void sweep_device(struct __test_metadata *_metadata, struct sweep *sweep)
{
	bool is_host = strstr(sweep->driver, "-host"), is_phy = !is_host &&
		       !strstr(sweep->binding.driver, "/bus/mddi/");
	struct binding *crtc = NULL, *host = NULL, *device;

	/* The bridge must not leave under its CRTC, and the host leaves with its PHY. */
	if (board_has(BOARD_VIDEO_INPUT))
		crtc = take_away(PL111_DIR);
	if (is_phy)
		host = take_away(HOST_DIR);
	device = take_away(sweep->binding.device);

	/* One driver at a time */
	file_override("/sys/bus/mddi/drivers_autoprobe", "0");
	file_override("/sys/bus/platform/drivers_autoprobe", "0");
	sweep->inventory = inventory_take(device);
	record(sweep);
	if (is_exhaustive())
		fail_each_allocation(sweep);
	else
		fail_each_call(sweep);
	if (is_host)
		fail_in_workers(sweep);
	file_write("/sys/bus/mddi/drivers_autoprobe", "1");
	file_write("/sys/bus/platform/drivers_autoprobe", "1");

	/* There is reason to complain up to here. */
	kmsg_count(test.kmsg, LOG_WARNING, false);
	bind_device(device);
	if (host)
		bind_device(host);
	if (crtc)
		bind_device(crtc);
	driver_works(sweep->driver);

	TH_LOG("%s: of %u slab allocations, %u failed and %u were spared", sweep->driver,
	       sweep->count, sweep->failed - sweep->pages, sweep->spared);
	TH_LOG("%s: %u of pages and %u in workers failed; %u binds were refused", sweep->driver,
	       sweep->pages, sweep->in_workers, sweep->refused);
	EXPECT_GT(sweep->refused, 0);
}

MDDI_FIXTURE(probe, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F_TIMEOUT(probe, leaves_nothing_behind_when_memory_runs_out, TIMEOUT_S)
{
	unsigned int swept = 0;
	glob_t drivers;

	kms_close(self->kms);
	pause_hotplug();
	inject_begin();

	/* The functions first, since they leave with their host. */
	ASSERT_EQ(0, glob("{" LINK_DIR ".*," HOST_DIR "," PHY_DIR "}/driver", GLOB_BRACE, NULL,
			  &drivers));
	for (size_t i = 0; i < drivers.gl_pathc; i++) {
		struct sweep sweep = {};

		*strrchr(drivers.gl_pathv[i], '/') = '\0';
		find_binding(&sweep.binding, drivers.gl_pathv[i]);
		sweep.driver = basename(sweep.binding.driver);
		if (!is_chosen(sweep.driver))
			continue;
		sweep_device(_metadata, &sweep);
		swept++;
	}
	globfree(&drivers);
	EXPECT_GT(swept, 0);
}
