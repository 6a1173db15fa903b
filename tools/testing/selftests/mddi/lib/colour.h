/* SPDX-License-Identifier: GPL-2.0-only */
/* What a client makes of a framebuffer, by the formulas of controller.rst and protocol.rst. */
#ifndef MDDI_SELFTESTS_COLOUR_H
#define MDDI_SELFTESTS_COLOUR_H

#include "kms.h"

/* Pixel format fields. A depth has a nibble for each component. */
#define WIRE_GREY(bits)		(0x0000 | (bits))
#define WIRE_MAP(bits)		(0x2000 | (bits))
#define WIRE_RGB(depth)		(0x4000 | (depth))
#define WIRE_YCRCB(depth)	(0x6000 | (depth))
#define WIRE_PACKED		0x1000

#define LUT_ENTRIES		256

/*
 * The XRGB8888 picture, of the mode's size, that @fb gives after @lut (or NULL) and
 * a wire format. It lasts until the test ends.
 */
struct fb *colour_convert(const struct kms *kms, const struct fb *fb, const u32 *lut, u16 wire);

/* Sets GAMMA_LUT to noise, defers removing it, and returns its colours. */
const u32 *colour_set_random_lut(struct kms *kms);

/* Whether an eye, "left" or "right", sees all 24 bits of an XRGB8888 @picture. */
bool eye_sees(const char *eye, const struct fb *picture);
/* Waits for that, and checks it again once the link sleeps. */
void eye_expect(const char *eye, const struct fb *picture);

#endif
