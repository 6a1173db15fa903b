// SPDX-License-Identifier: GPL-2.0-only
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "instruments.h"
#include "tuning.h"

#define DEBUGFS_DIR	"/sys/kernel/debug/mddi/mddi0"
#define TRACE_DIR	"/sys/kernel/tracing"
#define COREDUMP	HOST_DIR "/devcoredump/data"

#define PAGE_BYTES	8192
#define TRACE_BYTES	1000000

static const char *read_text(const char *path, size_t size)
{
	char *text = zalloc(size);
	int ret;

	defer(free, text);
	ret = file_try_read(path, text, size);
	if (ret)
		fail("reading %s: %s", path, strerror(-ret));
	return text;
}

const char *debugfs_text(const char *name)
{
	char path[128];

	snprintf(path, sizeof(path), DEBUGFS_DIR "/%s", name);
	return read_text(path, PAGE_BYTES);
}

u64 counter_since(const char *before, const char *name)
{
	return link_counter(name) - text_value(before, name);
}

static void trace_stop(void *unused)
{
	file_write(TRACE_DIR "/events/mddi/enable", "0");
}

void trace_start(const char *event)
{
	FILE *trace = fopen(TRACE_DIR "/trace", "we");
	char path[128];

	if (!trace || fclose(trace))
		fail("emptying the trace: %m");
	snprintf(path, sizeof(path), TRACE_DIR "/events/mddi/%s/enable", event);
	defer(trace_stop, NULL);
	file_write(path, "1");
}

const char *trace_text(void)
{
	return read_text(TRACE_DIR "/trace", TRACE_BYTES);
}

void coredump_discard(void)
{
	if (!file_try_write(COREDUMP, "1"))
		wait_until(!file_exists(COREDUMP));
}

const char *coredump_text(void)
{
	return file_exists(COREDUMP) ? read_text(COREDUMP, PAGE_BYTES) : NULL;
}

const char *text_after(const char *text, const char *fmt, ...)
{
	const char *found;
	char wanted[160];
	va_list args;

	va_start(args, fmt);
	vsnprintf(wanted, sizeof(wanted), fmt, args);
	va_end(args);

	found = strstr(text, wanted);
	if (!found)
		fail("found no '%s' in: %.1500s", wanted, text);
	return found + strlen(wanted);
}
