// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "inject.h"

#define CACHES		"/sys/kernel/slab/"
#define SLAB		"/sys/kernel/debug/failslab/"
#define PAGES		"/sys/kernel/debug/fail_page_alloc/"
#define NO_ORDER	"64"
#define MAX_WORKERS	64

/* Addresses in the kernel */
struct code {
	u64 start;
	u64 end;
};

static const struct code anywhere = { 0, UINT64_MAX }, nowhere = { 1, 2 };

u64 inject_spared_bytes[INJECT_SPARED_CACHES];

static int workers[MAX_WORKERS];
static unsigned int worker_count;

/* 0 if there is no such cache */
static u64 object_bytes(const char *cache)
{
	char path[PATH_MAX], text[32];

	snprintf(path, sizeof(path), CACHES "%s/object_size", cache);
	return file_try_read(path, text, sizeof(text)) ? 0 : strtoull(text, NULL, 0);
}

/* The trace of Linux 6.12 tells caches apart only by their size. */
static void choose_caches(void)
{
	static const char *const spared[INJECT_SPARED_CACHES] = {
		"debug_objects_cache", "kmemleak_object", "kmemleak_scan_area", "radix_tree_node",
	};
	glob_t caches;

	for (size_t i = 0; i < ARRAY_SIZE(spared); i++)
		inject_spared_bytes[i] = object_bytes(spared[i]);
	if (glob(CACHES "*", GLOB_NOSORT, NULL, &caches))
		fail("sysfs has no slab caches");
	for (size_t i = 0; i < caches.gl_pathc; i++) {
		const char *cache = basename(caches.gl_pathv[i]);
		u64 bytes = strstr(cache, "kmalloc") ? UINT64_MAX : object_bytes(cache);
		bool chosen = true;
		char path[PATH_MAX];

		for (size_t n = 0; n < ARRAY_SIZE(spared); n++)
			chosen &= bytes != inject_spared_bytes[n];
		snprintf(path, sizeof(path), CACHES "%s/failslab", cache);
		if (chosen)
			file_write(path, "1");
	}
	globfree(&caches);
	file_override(SLAB "cache-filter", "Y");
}

static void stop_workers(void *unused)
{
	inject_workers_stop();
}

void inject_begin(void)
{
	static const char *const settings[][2] = {
		{ SLAB "ignore-gfp-wait", "N" },
		{ SLAB "require-end", "0" },
		{ SLAB "require-start", "0" },
		{ SLAB "verbose", "0" },
		{ PAGES "ignore-gfp-highmem", "N" },
		{ PAGES "ignore-gfp-wait", "N" },
		{ PAGES "min-order", NO_ORDER },
		{ PAGES "reject-end", "0" },
		{ PAGES "reject-start", "0" },
		{ PAGES "verbose", "0" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(settings); i++)
		file_override(settings[i][0], settings[i][1]);
	choose_caches();
	defer(stop_workers, NULL);
}

static void set_range(const char *filter, struct code code)
{
	char path[128], text[24];

	snprintf(path, sizeof(path), "%s-start", filter);
	snprintf(text, sizeof(text), "%#" PRIx64, code.start);
	file_write(path, text);
	snprintf(path, sizeof(path), "%s-end", filter);
	snprintf(text, sizeof(text), "%#" PRIx64, code.end);
	file_write(path, text);
}

static void choose(struct code required, const char *least_order)
{
	set_range(SLAB "require", required);
	file_write(PAGES "min-order", least_order);
}

void inject_slab(void)
{
	choose(anywhere, NO_ORDER);
}

void inject_slab_below(const char *module)
{
	char path[128], text[32];
	struct code code;

	snprintf(path, sizeof(path), "/sys/module/%s/sections/.text", module);
	if (file_try_read(path, text, sizeof(text)))
		fail("cannot read %s", path);
	code.start = strtoull(text, NULL, 0);
	snprintf(path, sizeof(path), "/sys/module/%s/coresize", module);
	if (file_try_read(path, text, sizeof(text)))
		fail("cannot read %s", path);
	code.end = code.start + strtoull(text, NULL, 0);
	choose(code, NO_ORDER);
}

/* The symbols are in order, so the next one ends it. */
static struct code find_function(const char *function)
{
	FILE *symbols = fopen("/proc/kallsyms", "re");
	struct code code = {};
	char name[512];

	while (symbols && fscanf(symbols, "%" SCNx64 " %*c %511[^\n]", &code.end, name) == 2) {
		if (code.start && code.end > code.start) {
			fclose(symbols);
			return code;
		}
		if (!strcmp(name, function))
			code.start = code.end;
	}
	fail("the kernel has no function %s", function);
}

void inject_pages(void)
{
	static struct code refill;

	if (!refill.end)
		refill = find_function("___slab_alloc");
	set_range(PAGES "reject", refill);
	choose(nowhere, "0");
}

static bool try_arm(int fd, unsigned int nth)
{
	char text[16];

	return write(fd, text, snprintf(text, sizeof(text), "%u", nth)) > 0;
}

/* Closes @fd, and says whether its count had run out. A worker may have left meanwhile. */
static bool disarm(int fd)
{
	char left = '1';
	bool struck = pread(fd, &left, 1, 0) == 1 && left == '0';

	try_arm(fd, 0);
	close(fd);
	return struck;
}

bool inject_bind(const struct binding *binding, unsigned int nth, int *result)
{
	const char *name = basename(binding->device);
	char path[PATH_MAX + 16];
	int bind, count;
	bool struck;

	/* Opening allocates too. */
	snprintf(path, sizeof(path), "%s/bind", binding->driver);
	bind = open(path, O_WRONLY | O_CLOEXEC);
	count = open("/proc/self/fail-nth", O_RDWR | O_CLOEXEC);
	if (bind < 0 || count < 0 || !try_arm(count, nth))
		fail("preparing to bind %s: %m", name);
	*result = write(bind, name, strlen(name)) < 0 ? -errno : 0;
	struck = disarm(count);
	close(bind);
	return struck;
}

void inject_workers_start(unsigned int nth)
{
	glob_t tasks;

	if (glob("/proc/[0-9]*", GLOB_NOSORT, NULL, &tasks))
		fail("there are no tasks in /proc");
	for (size_t i = 0; i < tasks.gl_pathc; i++) {
		char path[64], name[16];
		int fd;

		snprintf(path, sizeof(path), "%s/comm", tasks.gl_pathv[i]);
		if (file_try_read(path, name, sizeof(name)) || !strstr(name, "kworker/"))
			continue;
		if (worker_count == MAX_WORKERS)
			fail("there are over %d workers", MAX_WORKERS);
		snprintf(path, sizeof(path), "%s/fail-nth", tasks.gl_pathv[i]);
		fd = open(path, O_RDWR | O_CLOEXEC);
		if (fd >= 0 && try_arm(fd, nth))
			workers[worker_count++] = fd;
		else if (fd >= 0)
			close(fd);
	}
	globfree(&tasks);
}

bool inject_workers_stop(void)
{
	bool struck = false;

	while (worker_count)
		struck |= disarm(workers[--worker_count]);
	return struck;
}
