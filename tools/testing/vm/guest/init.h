/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MDDI_VM_INIT_H
#define MDDI_VM_INIT_H

#include <glob.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdnoreturn.h>

#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))

/* util.c */
noreturn void die(const char *what);
bool read_line(const char *path, char *buf, size_t size);
glob_t find_paths(const char *pattern);
void sleep_ms(unsigned int ms);

/* hotplug.c */
void hotplug_start(void);
bool hotplug_handle_events(void);
void hotplug_detach(void);

/* display.c */
void wait_for_display(void);

/* relay.c */
void run_command(char **argv, bool terminal);

#endif
