/* SPDX-License-Identifier: GPL-2.0-only */
/* The link as the kernel shows it: sysfs, debugfs, the log and uevents. */
#ifndef MDDI_SELFTESTS_LINK_H
#define MDDI_SELFTESTS_LINK_H

#include "util.h"

#define LINK_DIR	"/sys/bus/mddi/devices/mddi0"
#define DISPLAY_DIR	LINK_DIR ".display"
#define LINK_COUNTERS	"/sys/kernel/debug/mddi/mddi0/counters"

/* Returns 0 or a negative errno. */
int link_try_get(const char *attribute, u64 *value);
u64 link_get(const char *attribute);
u64 link_counter(const char *name);

bool link_state_is(const char *state);
bool link_is_up(void);
/* All work is done and the link hibernates. */
void link_wait_asleep(void);

/*
 * The lines about MDDI or DRM that the kernel logged at @level (from syslog.h)
 * or worse since the last call.
 */
int kmsg_open(void);
unsigned int kmsg_count(int fd, int level, bool print);

/* Whether DRM sent a hotplug event since the last call. */
int uevent_open(void);
bool uevent_saw_hotplug(int fd);

#endif
