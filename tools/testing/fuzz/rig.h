/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An active link with one function. The rig stands in for the core's queue and worker.
 */

#ifndef _FUZZ_RIG_H
#define _FUZZ_RIG_H

#include "core.h"
#include "wire.h"

/**
 * struct rig - all that starts afresh for each input
 * @host: the host
 * @link: its link
 * @mdev: the function
 * @wire: the client's bytes
 * @answer: fills @wire for a window of the core's own, or is NULL
 * @window: the last such window's bytes
 */
struct rig {
	struct mddi_host host;
	struct mddi_link link;
	struct mddi_device mdev;
	struct wire wire;
	void (*answer)(const struct mddi_window *window);
	u8 *window;
};

extern struct rig rig;

int rig_run(const u8 *data, size_t size) asm("LLVMFuzzerTestOneInput");

/* Each target has this. It starts the rig, and uses up the input. */
void fuzz(void);

void rig_start(unsigned int version, const char *function);
u8 *rig_copy(const u8 *bytes, unsigned int len);
int rig_receive(const u8 *bytes, unsigned int len, bool lost);
bool rig_deliver(unsigned int type, const u8 *body, unsigned int len, enum wire_damage damage);
unsigned int rig_send(int status);

#endif
