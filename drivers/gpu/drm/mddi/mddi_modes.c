// SPDX-License-Identifier: GPL-2.0-only
/*
 * The modes of a client: which to offer, and which to accept.
 */

#include <linux/math64.h>

#include <drm/drm_connector.h>

#include "mddi_format.h"
#include "mddi_modes.h"

/*
 * The link needs no blanking, but a CRTC in front of it needs a porch on either
 * side of a sync pulse. Totals that are multiples of the steps make a frame a
 * multiple of 2000 pixels, so that a clock in kHz gives any rate, or its half, exactly.
 */
#define MDDI_MIN_BLANKING	3
#define MDDI_HTOTAL_STEP	40
#define MDDI_VTOTAL_STEP	50

/* The share of the link that pixels can have in the long run, in thousandths */
#define MDDI_USABLE_PERMILLE	990

/* Above that, by enough for a PLL that falls short of what it is asked */
#define MDDI_DEMAND_PERCENT	102

u64 mddi_link_time_ns(const struct mddi_info *info, u64 bits)
{
	return div_u64(bits * NSEC_PER_MSEC, max(info->rate_kbps, 1));
}

/* Where an eye's picture lies in the plane; eye 0 is the left one, or the only one */
struct drm_rect mddi_mode_eye(const struct drm_display_mode *mode, unsigned int eye)
{
	switch (mode->flags & DRM_MODE_FLAG_3D_MASK) {
	case DRM_MODE_FLAG_3D_FRAME_PACKING:
		return DRM_RECT_INIT(0, eye * mode->vtotal, mode->hdisplay, mode->vdisplay);
	case DRM_MODE_FLAG_3D_SIDE_BY_SIDE_FULL:
		return DRM_RECT_INIT(eye * mode->hdisplay / 2, 0, mode->hdisplay / 2,
				     mode->vdisplay);
	default:
		return DRM_RECT_INIT(0, 0, mode->hdisplay, mode->vdisplay);
	}
}

/* The rate of @mode's pixels, in the client's best format */
static u64 mddi_mode_kbps(const struct drm_display_mode *mode, const struct mddi_display *display,
			  const struct mddi_info *info)
{
	u64 kbps = (u64)mode->clock * mddi_format_bits(mddi_wire_best(&info->caps).format);

	/* The video input holds one row, so vertical blanking gains it nothing. */
	kbps = div_u64(kbps * mode->hdisplay, mode->htotal);
	if (!display->video_input)
		kbps = div_u64(kbps * mode->vdisplay, mode->vtotal);
	if ((mode->flags & DRM_MODE_FLAG_3D_MASK) == DRM_MODE_FLAG_3D_FRAME_PACKING)
		kbps *= 2;

	return kbps;
}

/* Whether the link can keep up with every frame of @mode */
static bool mddi_link_carries(const struct drm_display_mode *mode,
			      const struct mddi_display *display, const struct mddi_info *info)
{
	return mddi_mode_kbps(mode, display, info) * 1000 <=
	       (u64)info->max_rate_kbps * MDDI_USABLE_PERMILLE;
}

/* The rate to ask of the link for @mode */
unsigned int mddi_mode_demand(const struct drm_display_mode *mode,
			      const struct mddi_display *display, const struct mddi_info *info)
{
	u64 kbps = mddi_mode_kbps(mode, display, info);

	return min_t(u64, div_u64(kbps * MDDI_DEMAND_PERCENT, 100), INT_MAX);
}

static void mddi_mode_init(struct drm_display_mode *mode, const struct mddi_caps *caps, u32 flags)
{
	unsigned int width = caps->width * (flags == DRM_MODE_FLAG_3D_SIDE_BY_SIDE_FULL ? 2 : 1);

	*mode = (struct drm_display_mode) {
		.type = DRM_MODE_TYPE_DRIVER,
		.flags = flags,
		.hdisplay = width,
		.hsync_start = width + 1,
		.hsync_end = width + 2,
		.htotal = roundup(width + MDDI_MIN_BLANKING, MDDI_HTOTAL_STEP),
		.vdisplay = caps->height,
		.vsync_start = caps->height + 1,
		.vsync_end = caps->height + 2,
		.vtotal = roundup(caps->height + MDDI_MIN_BLANKING, MDDI_VTOTAL_STEP),
	};
	mode->clock = mode->htotal * mode->vtotal / 1000 * caps->frame_rate;
}

static int mddi_mode_add(struct drm_connector *connector, const struct drm_display_mode *mode)
{
	struct drm_display_mode *copy = drm_mode_duplicate(connector->dev, mode);

	if (!copy)
		return 0;

	drm_mode_set_name(copy);
	drm_mode_probed_add(connector, copy);

	return 1;
}

/* Returns the number of modes. DRM drops those that mddi_mode_check() refuses. */
int mddi_modes_add(struct drm_connector *connector, const struct mddi_display *display,
		   const struct mddi_info *info)
{
	struct drm_display_mode mode;
	int count;

	mddi_mode_init(&mode, &info->caps, 0);
	mode.type |= DRM_MODE_TYPE_PREFERRED;
	count = mddi_mode_add(connector, &mode);

	/* Half of the bytes: fewer frames where all are needed, and otherwise fields. */
	if (!mddi_link_carries(&mode, display, info)) {
		mddi_mode_init(&mode, &info->caps,
			       mddi_needs_every_frame(display) ? 0 : DRM_MODE_FLAG_INTERLACE);
		mode.clock /= 2;
		count += mddi_mode_add(connector, &mode);
	}

	if (display->stereo) {
		connector->stereo_allowed = true;
		mddi_mode_init(&mode, &info->caps, DRM_MODE_FLAG_3D_FRAME_PACKING);
		count += mddi_mode_add(connector, &mode);
		mddi_mode_init(&mode, &info->caps, DRM_MODE_FLAG_3D_SIDE_BY_SIDE_FULL);
		count += mddi_mode_add(connector, &mode);
	}

	return count;
}

/* Whether @mode needs more frames sent than the link can carry */
bool mddi_mode_outruns_link(const struct drm_display_mode *mode,
			    const struct mddi_display *display, const struct mddi_info *info)
{
	return info->connected && mddi_needs_every_frame(display) &&
	       !mddi_link_carries(mode, display, info);
}

enum drm_mode_status mddi_mode_check(const struct drm_display_mode *mode,
				     const struct mddi_display *display,
				     const struct mddi_info *info)
{
	u32 layout = mode->flags & DRM_MODE_FLAG_3D_MASK;
	unsigned int eyes_across = layout == DRM_MODE_FLAG_3D_SIDE_BY_SIDE_FULL ? 2 : 1;
	int refresh = drm_mode_vrefresh(mode);

	if (mode->flags & DRM_MODE_FLAG_INTERLACE && (layout || mddi_needs_every_frame(display)))
		return MODE_NO_INTERLACE;
	if (mode->flags & DRM_MODE_FLAG_DBLSCAN || mode->vscan > 1)
		return MODE_NO_DBLESCAN;
	if (layout && (!display->stereo || display->video_input ||
		       (layout != DRM_MODE_FLAG_3D_FRAME_PACKING && eyes_across == 1)))
		return MODE_NO_STEREO;
	if (refresh < 1)
		return MODE_CLOCK_LOW;

	/* DRM works out the period in an int, and the vblank timer runs at it. */
	if ((u64)mode->htotal * mode->vtotal > INT_MAX)
		return MODE_BAD;

	/* Restoring a mode must not fail because the client is away. */
	if (!info->connected)
		return refresh > U8_MAX ? MODE_CLOCK_HIGH : MODE_OK;

	if (mode->hdisplay != eyes_across * info->caps.width || mode->vdisplay != info->caps.height)
		return MODE_ONE_SIZE;
	if (refresh > info->caps.frame_rate)
		return MODE_CLOCK_HIGH;
	if (mddi_mode_outruns_link(mode, display, info))
		return MODE_CLOCK_HIGH;

	return MODE_OK;
}
