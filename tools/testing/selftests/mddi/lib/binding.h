/* SPDX-License-Identifier: GPL-2.0-only */
/* Taking drivers away from their devices, and giving them back. */
#ifndef MDDI_SELFTESTS_BINDING_H
#define MDDI_SELFTESTS_BINDING_H

#include <limits.h>

#include "tuning.h"

#define PHY_DIR		HOST_DIR "/supplier:phy:*/supplier/../.."
#define PL111_DIR	"/sys/bus/amba/drivers/drm-clcd-pl111/*.display"

/* The directories of a device and of its driver */
struct binding {
	char device[PATH_MAX];
	char driver[PATH_MAX];
};

void find_binding(struct binding *binding, const char *pattern);
/* Writes the device's name to one of the driver's files. Returns 0 or a negative errno. */
int try_write_binding(const struct binding *binding, const char *file);
void write_binding(const struct binding *binding, const char *file);
void bind_device(const struct binding *binding);
/* Unbinds the device that @pattern matches, and defers binding just that one. */
struct binding *take_away(const char *pattern);

/* Unbinds the device that @pattern matches, and defers rebind(). */
void unbind_device(const char *pattern);
void rebind(void *unused);

/* Waits until every MDDI module is unloaded, and defers modules_load(). */
void modules_unload(void);
void modules_load(void *unused);
/* The same for just the host's module, which no open file holds. */
void host_module_unload(void);

#endif
