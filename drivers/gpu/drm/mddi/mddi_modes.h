/* SPDX-License-Identifier: GPL-2.0-only */

#ifndef _MDDI_MODES_H
#define _MDDI_MODES_H

#include <linux/mddi/mddi.h>

#include <drm/drm_modes.h>
#include <drm/drm_rect.h>

/* The longest wait for the first frame, as after a resume */
#define MDDI_FIRST_FRAME_MS	3000

/**
 * struct mddi_display - what the device tree says, since no capability does
 * @stereo: the client has a screen for each eye
 * @no_frame_memory: it has no frame memory, and needs every frame
 * @tearing_effect: its tearing-effect line is wired to the host
 * @video_input: another device's CRTC feeds the host's parallel video input
 */
struct mddi_display {
	bool stereo;
	bool no_frame_memory;
	bool tearing_effect;
	bool video_input;
};

static inline bool mddi_needs_every_frame(const struct mddi_display *display)
{
	return display->no_frame_memory || display->video_input;
}

u64 mddi_link_time_ns(const struct mddi_info *info, u64 bits);
struct drm_rect mddi_mode_eye(const struct drm_display_mode *mode, unsigned int eye);
int mddi_modes_add(struct drm_connector *connector, const struct mddi_display *display,
		   const struct mddi_info *info);
unsigned int mddi_mode_demand(const struct drm_display_mode *mode,
			      const struct mddi_display *display, const struct mddi_info *info);
bool mddi_mode_outruns_link(const struct drm_display_mode *mode,
			    const struct mddi_display *display, const struct mddi_info *info);
enum drm_mode_status mddi_mode_check(const struct drm_display_mode *mode,
				     const struct mddi_display *display,
				     const struct mddi_info *info);

#endif
