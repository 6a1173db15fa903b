/* SPDX-License-Identifier: GPL-2.0-only */

struct drm_color_lut {
	u16 red, green, blue;
};

#define drm_color_lut_extract(value, bits)	((value) >> (16 - (bits)))
