/* SPDX-License-Identifier: GPL-2.0-only */
/* The kernel's instruments: debugfs, trace events and the device core dump. */
#ifndef MDDI_SELFTESTS_INSTRUMENTS_H
#define MDDI_SELFTESTS_INSTRUMENTS_H

#include "link.h"

/* The text of one of the link's files. Like all texts here, it lasts until the test ends. */
const char *debugfs_text(const char *name);
/* How far a counter has come since @before, a debugfs_text("counters"). */
u64 counter_since(const char *before, const char *name);

/* Records one of the driver's events, or all for "", until the test ends. */
void trace_start(const char *event);
const char *trace_text(void);

/* A device has one dump at a time, so an old one keeps a new one out. */
void coredump_discard(void);
/* NULL if the link has none. */
const char *coredump_text(void);

/* Returns what follows the first occurrence in @text, which must have one. */
const char *text_after(const char *text, const char *fmt, ...) __printf(2, 3);

#endif
