/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_CONVERT_H
#define _MDDI_CONVERT_H

#include <linux/mddi/pixel.h>

bool mddi_video_is_as_is(const struct mddi_video *video);
unsigned int mddi_run_bits(u16 format, unsigned int pixels);
void mddi_convert(struct mddi_packer *packer, const struct mddi_video *video, unsigned int x,
		  unsigned int y, unsigned int pixels);

#endif
