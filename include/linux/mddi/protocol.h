/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Values of the MDDI protocol (EP 1 629 654) that drivers share with the core.
 * Packet layouts are not here: only the core's codec knows them.
 */

#ifndef _LINUX_MDDI_PROTOCOL_H
#define _LINUX_MDDI_PROTOCOL_H

#include <linux/bitfield.h>
#include <linux/bits.h>
#include <linux/math.h>
#include <linux/types.h>

#define MDDI_MAX_PAIRS			8
#define MDDI_MAX_RATE_KBPS		450000

/* The protocol allows 65,535; no client comes near either figure. */
#define MDDI_MAX_CLIENT_SIZE		8192

/* Each sub-frame costs the host an interrupt. */
#define MDDI_MAX_SUBFRAME_RATE		2000

/* Wake-up and shutdown (section V); a cycle is one strobe period. */
#define MDDI_WAKE_SETTLE_NS		200
#define MDDI_WAKE_HIGH_CYCLES		150
#define MDDI_WAKE_LOW_CYCLES		50
#define MDDI_SLEEP_RELEASE_CYCLES	32
#define MDDI_SLEEP_STROBE_CYCLES	64

/* The wake-up of older clients, which measure time */
#define MDDI_TIMED_WAKE_HIGH_US		150
#define MDDI_TIMED_WAKE_LOW_US		50

#define MDDI_FEATURE_BLOCK_MOVE		BIT(0)
#define MDDI_FEATURE_AREA_FILL		BIT(1)
#define MDDI_FEATURE_PATTERN_FILL	BIT(2)
#define MDDI_FEATURE_DATA_CHANNEL	BIT(3)
#define MDDI_FEATURE_TRANSPARENCY	BIT(4)
#define MDDI_FEATURE_PACKED_VIDEO	BIT(5)
#define MDDI_FEATURE_PACKED_AUDIO	BIT(6)
#define MDDI_FEATURE_CAMERA		BIT(7)
#define MDDI_FEATURE_POINTER		BIT(11)
#define MDDI_FEATURE_KEYBOARD		BIT(12)

/* A pixel format descriptor. The three sizes also describe a client's depth. */
#define MDDI_FORMAT_KIND		GENMASK(15, 13)
#define MDDI_FORMAT_KIND_RGB		2
#define MDDI_FORMAT_PACKED		BIT(12)
#define MDDI_FORMAT_RED			GENMASK(11, 8)
#define MDDI_FORMAT_GREEN		GENMASK(7, 4)
#define MDDI_FORMAT_BLUE		GENMASK(3, 0)

#define MDDI_ATTR_BOTH_EYES		3

/**
 * struct mddi_caps - what a client says it can do
 * @version: newest protocol version that it speaks
 * @min_version: oldest protocol version that it speaks
 * @max_rate_kbps: top forward rate on each pair
 * @forward_pairs: the numbers of forward pairs that it can use, ORed together
 * @reverse_pairs: the same for the reverse link
 * @width: width of its frame memory in pixels
 * @height: height of its frame memory in pixels
 * @grey_bits: depth of grey pixels, or 0
 * @colormap_size: entries in its colour map, or 0
 * @rgb_bits: depth of RGB pixels, as in a format descriptor, or 0
 * @ycrcb_bits: depth of YCrCb pixels, as in a format descriptor, or 0
 * @features: MDDI_FEATURE_* flags
 * @frame_rate: most frames in a second
 * @audio_buffer: depth of each audio stream's buffer
 * @audio_channels: one bit for each audio channel
 * @audio_rates: one bit for each playback rate
 * @min_subframe_rate: fewest sub-frames in a second that it needs
 * @mic_rates: one bit for each microphone rate
 * @protection: one bit for each content protection scheme
 */
struct mddi_caps {
	u16 version;
	u16 min_version;
	u32 max_rate_kbps;
	u8 forward_pairs;
	u8 reverse_pairs;
	u16 width;
	u16 height;
	u8 grey_bits;
	u32 colormap_size;
	u16 rgb_bits;
	u16 ycrcb_bits;
	u32 features;
	u8 frame_rate;
	u16 audio_buffer;
	u16 audio_channels;
	u16 audio_rates;
	u16 min_subframe_rate;
	u16 mic_rates;
	u16 protection;
};

/**
 * enum mddi_source - where the pixels of a video transfer come from
 * @MDDI_SOURCE_SOLID: one colour, with no memory behind it
 * @MDDI_SOURCE_XRGB8888: memory laid out as DRM_FORMAT_XRGB8888
 * @MDDI_SOURCE_RGB565: memory laid out as DRM_FORMAT_RGB565
 */
enum mddi_source {
	MDDI_SOURCE_SOLID,
	MDDI_SOURCE_XRGB8888,
	MDDI_SOURCE_RGB565,
};

/**
 * struct mddi_rect - a rectangle on the client
 * @x: left column
 * @y: top row
 * @width: columns, at least one
 * @height: rows, at least one
 */
struct mddi_rect {
	u16 x;
	u16 y;
	u16 width;
	u16 height;
};

/**
 * struct mddi_image - pixels laid over the client's frame memory
 * @source: their layout
 * @addr: DMA address of the pixel that belongs in the top left corner
 * @pitch: bytes from one row to the next
 * @color: XRGB8888 value of a solid source
 */
struct mddi_image {
	enum mddi_source source;
	dma_addr_t addr;
	u32 pitch;
	u32 color;
};

/**
 * struct mddi_video - parts of an image to send as video packets
 * @image: the pixels
 * @format: pixel format descriptor on the wire
 * @attributes: the packets' attributes, MDDI_ATTR_*
 * @rects: the parts
 * @num_rects: how many there are
 */
struct mddi_video {
	struct mddi_image image;
	u16 format;
	u8 attributes;
	const struct mddi_rect *rects;
	unsigned int num_rects;
};

/**
 * mddi_format_bits() - size of one RGB pixel on the wire
 * @format: pixel format descriptor
 *
 * Return: the size in bits.
 */
static inline unsigned int mddi_format_bits(u16 format)
{
	unsigned int red = FIELD_GET(MDDI_FORMAT_RED, format);
	unsigned int green = FIELD_GET(MDDI_FORMAT_GREEN, format);
	unsigned int blue = FIELD_GET(MDDI_FORMAT_BLUE, format);

	if (format & MDDI_FORMAT_PACKED)
		return red + green + blue;

	return round_up(red, 8) + round_up(green, 8) + round_up(blue, 8);
}

#endif
