/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_TEST_CLIENT_H
#define _MDDI_TEST_CLIENT_H

#include "../mddi_plan.h"

/**
 * struct mddi_test_client - a client that carries out plans
 * @pixels: its picture
 * @spare: room for another
 * @map: its colour map
 * @map_entries: how many of them the present plan has loaded
 * @keyed: a colour is transparent
 * @key_format: that colour's format
 * @key: its value
 * @seen: how many packets of each kind it has had
 */
struct mddi_test_client {
	u32 *pixels;
	u32 *spare;
	u32 map[256];
	unsigned int map_entries;
	bool keyed;
	u16 key_format;
	u32 key;
	unsigned int seen[MDDI_NUM_DRAW_KINDS];
};

u32 mddi_test_shown(u16 format, u32 color);
const char *mddi_test_client_run(struct mddi_test_client *client, const struct mddi_plan_input *in,
				 const struct mddi_plan *plan);

#endif
