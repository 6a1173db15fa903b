// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "tuning.h"

#define PATH_BYTES	128

int link_try_set(const char *attribute, const char *text)
{
	char path[PATH_BYTES];

	snprintf(path, sizeof(path), LINK_DIR "/%s", attribute);
	return file_try_write(path, text);
}

static void write_number(void (*write)(const char *path, const char *text),
			 const char *attribute, u64 value)
{
	char path[PATH_BYTES], text[24];

	snprintf(path, sizeof(path), LINK_DIR "/%s", attribute);
	snprintf(text, sizeof(text), "%" PRIu64, value);
	write(path, text);
}

void link_set(const char *attribute, u64 value)
{
	write_number(file_write, attribute, value);
}

void link_override(const char *attribute, u64 value)
{
	write_number(file_override, attribute, value);
}

u64 link_pair_rate_kbps(void)
{
	return link_get("forward_rate_kbps") / link_get("forward_pairs");
}

void link_keep_awake(bool awake)
{
	if (awake)
		file_override(LINK_DIR "/power/control", "on");
	else
		file_write(LINK_DIR "/power/control", "auto");
}

static FILE *open_property(const char *property)
{
	char path[PATH_BYTES];

	snprintf(path, sizeof(path), HOST_DIR "/of_node/%s", property);
	return fopen(path, "re");
}

bool board_has(const char *property)
{
	FILE *file = open_property(property);

	return file && !fclose(file);
}

u32 board_number(const char *property, u32 absent)
{
	FILE *file = open_property(property);
	u32 cell;

	if (!file)
		return absent;
	if (fread(&cell, sizeof(cell), 1, file) != 1)
		fail("the board's %s is not a number", property);
	fclose(file);
	return be32toh(cell);
}

const char *board_drm_driver(void)
{
	return board_has(BOARD_VIDEO_INPUT) ? "pl111" : "mddi";
}
