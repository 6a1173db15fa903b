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

/* port.c. The descriptor is for poll(), and may change with any of these calls. */
void port_open(void);
int port_fd(void);
bool port_has_input(void);
void port_read(void *buf, size_t len);
void port_write(const void *buf, size_t len);

/* relay.c */
void run_command(char **argv, bool terminal);

#endif
