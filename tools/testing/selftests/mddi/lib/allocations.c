// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "allocations.h"

#define INSTANCE	"/sys/kernel/tracing/instances/mddi-allocations"
#define FRAME_MARK	" => "
#define MAX_ALLOCATIONS	8192
#define STACK_BYTES	8192

/* TRACE_FLAG_HARDIRQ and TRACE_FLAG_SOFTIRQ */
#define IN_INTERRUPT	0x18

static void enable_event(const char *event, const char *filter)
{
	char path[128];

	snprintf(path, sizeof(path), INSTANCE "/events/kmem/%s/filter", event);
	file_write(path, filter);
	snprintf(path, sizeof(path), INSTANCE "/events/kmem/%s/enable", event);
	file_write(path, "1");
}

static void remove_instance(void *unused)
{
	rmdir(INSTANCE);
}

void allocations_start(void)
{
	char filter[256];
	int length;

	if (!file_exists(INSTANCE) && mkdir(INSTANCE, 0700))
		fail("making a trace instance: %m");
	defer(remove_instance, NULL);
	file_write(INSTANCE "/tracing_on", "0");
	file_write(INSTANCE "/buffer_size_kb", "2048");
	file_write(INSTANCE "/options/stacktrace", "1");
	file_write(INSTANCE "/options/sym-offset", "1");

	/* Anything over two pages comes straight from the page allocator. */
	length = sprintf(filter, "common_pid == %d && !(common_flags & %d) && bytes_req <= %d",
			 getpid(), IN_INTERRUPT, 2 * getpagesize());
	enable_event("kmalloc", filter);
	for (int i = 0; i < INJECT_SPARED_CACHES; i++)
		length += sprintf(filter + length, " && bytes_req != %" PRIu64,
				  inject_spared_bytes[i]);
	enable_event("kmem_cache_alloc", filter);
	file_write(INSTANCE "/tracing_on", "1");
}

/* The compiler may have added a suffix, such as ".isra.0". */
static bool frame_is(const char *frame, const char *function)
{
	size_t length = strcspn(frame, ".+\n");

	return length == strlen(function) && !strncmp(frame, function, length);
}

bool allocation_is_in(const struct allocation *allocation, const char *function,
		      const char *caller)
{
	for (const char *frame = allocation->stack, *next; *frame; frame = next) {
		next = strchr(frame, '\n') + 1;
		if (frame_is(frame, function) && (!caller || frame_is(next, caller)))
			return true;
	}
	return false;
}

static char *keep(const char *text)
{
	size_t size = strlen(text) + 1;
	char *copy = memcpy(zalloc(size), text, size);

	defer(free, copy);
	return copy;
}

static void append(char text[STACK_BYTES], const char *more, size_t length)
{
	size_t used = strlen(text);

	if (used + length >= STACK_BYTES)
		fail("a stack in the trace is too long");
	memcpy(text + used, more, length);
	text[used + length] = '\0';
}

const struct allocation *allocations_stop(unsigned int *count)
{
	struct allocation *all = zalloc(MAX_ALLOCATIONS * sizeof(*all));
	char line[512], stack[STACK_BYTES] = "", site[STACK_BYTES] = "";
	bool more, may_fail = false;
	FILE *trace;

	defer(free, all);
	file_write(INSTANCE "/tracing_on", "0");
	trace = fopen(INSTANCE "/trace", "re");
	if (!trace)
		fail("opening the trace: %m");

	*count = 0;
	do {
		const char *frame = line + strlen(FRAME_MARK), *module;

		more = fgets(line, sizeof(line), trace);
		if (more && !strncmp(line, FRAME_MARK, strlen(FRAME_MARK))) {
			append(stack, frame, strlen(frame));
			module = strchr(frame, '[');
			if (module && strstr(module, "mddi"))
				append(site, frame, module - frame);
			continue;
		}

		if (may_fail && strstr(stack, "kernfs_fop_write_iter")) {
			if (*count == MAX_ALLOCATIONS)
				fail("there are over %d allocations", MAX_ALLOCATIONS);
			all[(*count)++] = (struct allocation){ keep(stack), keep(site) };
		}
		if (strstr(line, "gfp_flags="))
			may_fail = !strstr(line, "__GFP_NOFAIL");
		stack[0] = '\0';
		site[0] = '\0';
	} while (more);
	fclose(trace);
	remove_instance(NULL);
	return all;
}
