// SPDX-License-Identifier: GPL-2.0-only
#include <endian.h>
#include <glob.h>
#include <stdio.h>

#include "board.h"

/* Returns how many bytes were read, or -1 if there is no such property. */
static int read_property(const char *property, void *value, size_t size)
{
	char pattern[128];
	glob_t found;
	FILE *file;

	snprintf(pattern, sizeof(pattern), HOST_DIR "/of_node/%s", property);
	if (glob(pattern, 0, NULL, &found))
		return -1;
	file = fopen(found.gl_pathv[0], "re");
	globfree(&found);
	if (!file)
		return -1;
	size = fread(value, 1, size, file);
	fclose(file);
	return size;
}

bool board_has(const char *property)
{
	char unused;

	return read_property(property, &unused, 0) == 0;
}

u32 board_number(const char *property, u32 absent)
{
	u32 cell;
	int bytes = read_property(property, &cell, sizeof(cell));

	if (bytes < 0)
		return absent;
	if (bytes != sizeof(cell))
		fail("the board's %s is not a number", property);
	return be32toh(cell);
}

/* A string property holds its terminator. */
const char *board_text(const char *property, const char *absent)
{
	static char text[64];

	return read_property(property, text, sizeof(text) - 1) > 0 ? text : absent;
}

const char *board_drm_driver(void)
{
	return board_has(BOARD_VIDEO_INPUT) ? "pl111" : "mddi";
}
