/* SPDX-License-Identifier: GPL-2.0-only */
/* What the device tree says about the host and its PHY. */
#ifndef MDDI_SELFTESTS_BOARD_H
#define MDDI_SELFTESTS_BOARD_H

#include "link.h"

#define HOST_DIR	LINK_DIR "/.."

/* Graph ports count as properties. */
#define BOARD_VIDEO_INPUT	"ports/port@0"
#define BOARD_PANEL		"ports/port@1"
/* A property of the PHY, whose node is beside the host's */
#define BOARD_PHY(property)	"../phy*/" property

bool board_has(const char *property);
u32 board_number(const char *property, u32 absent);
/* The text lasts until the next call. */
const char *board_text(const char *property, const char *absent);

/* The DRM driver that owns the CRTC */
const char *board_drm_driver(void);

#endif
