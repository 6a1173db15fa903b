/* SPDX-License-Identifier: GPL-2.0-only */
/* The fbdev device, and the console that draws on it. */
#ifndef MDDI_SELFTESTS_FBDEV_H
#define MDDI_SELFTESTS_FBDEV_H

#include "fb.h"

#define CONSOLE_TTY	"/dev/tty0"

struct fbdev {
	int fd;
	/* The mapping. The kernel sends what is written there by itself, a little later. */
	struct fb fb;
	u32 visible_width;
	u32 visible_height;
};

/* Waits for the device, and defers closing it. */
struct fbdev *fbdev_open(void);

/*
 * Stops or resumes the console's drawing, text and cursor, and says whether it
 * was drawing. A machine without a console never draws.
 */
bool console_draw(bool draw);
/* The same, with the way back deferred. */
void console_override(bool draw);

#endif
