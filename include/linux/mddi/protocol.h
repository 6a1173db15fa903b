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

/* On one pair or lane of any PHY */
#define MDDI_MAX_RATE_KBPS		4000000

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

/* A pixel format descriptor. The three sizes, also of Y, Cr and Cb, can be a client's depth. */
#define MDDI_FORMAT_KIND		GENMASK(15, 13)
#define MDDI_FORMAT_KIND_GREY		0
#define MDDI_FORMAT_KIND_MAP		1
#define MDDI_FORMAT_KIND_RGB		2
#define MDDI_FORMAT_KIND_YCRCB		3
#define MDDI_FORMAT_PACKED		BIT(12)
#define MDDI_FORMAT_RED			GENMASK(11, 8)
#define MDDI_FORMAT_GREEN		GENMASK(7, 4)
#define MDDI_FORMAT_BLUE		GENMASK(3, 0)
#define MDDI_FORMAT_SIZE		GENMASK(5, 0)	/* of a grey value or an index */

#define MDDI_ATTR_RIGHT_EYE		BIT(0)
#define MDDI_ATTR_LEFT_EYE		BIT(1)
#define MDDI_ATTR_BOTH_EYES		(MDDI_ATTR_LEFT_EYE | MDDI_ATTR_RIGHT_EYE)
#define MDDI_ATTR_ALTERNATE_ROWS	BIT(2)
#define MDDI_ATTR_ALTERNATE_COLUMNS	BIT(3)

/* Bytes in an entry of the colour map: blue, green, red */
#define MDDI_MAP_ENTRY_BYTES		3

/* Entries in the look-up table of an image */
#define MDDI_LUT_SIZE			256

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
 * @color_map_size: entries in its colour map, or 0
 * @rgb_bits: depth of RGB pixels, as in a format descriptor, or 0
 * @ycrcb_bits: depth of YCrCb pixels, as in a format descriptor, or 0
 * @features: MDDI_FEATURE_* flags
 * @frame_rate: most frames in a second
 * @audio_buffer: depth of each audio stream's buffer
 * @audio_channels: one bit for each audio channel
 * @audio_rates: one bit for each playback rate
 * @min_subframe_rate: fewest sub-frames in a second that it needs
 * @microphone_rates: one bit for each microphone rate
 * @protection: one bit for each content protection scheme
 * @manufacturer: its maker's code, or 0
 * @product: its code among that maker's products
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
	u32 color_map_size;
	u16 rgb_bits;
	u16 ycrcb_bits;
	u32 features;
	u8 frame_rate;
	u16 audio_buffer;
	u16 audio_channels;
	u16 audio_rates;
	u16 min_subframe_rate;
	u16 microphone_rates;
	u16 protection;
	u16 manufacturer;
	u16 product;
};

/**
 * enum mddi_source - where the pixels of a video transfer come from
 * @MDDI_SOURCE_SOLID: one colour, with no memory behind it
 * @MDDI_SOURCE_XRGB8888: memory laid out as DRM_FORMAT_XRGB8888
 * @MDDI_SOURCE_RGB565: memory laid out as DRM_FORMAT_RGB565
 * @MDDI_SOURCE_RGB888: memory laid out as DRM_FORMAT_RGB888
 * @MDDI_SOURCE_BYTE: one byte for each pixel, the value of all three components
 * @MDDI_SOURCE_YUYV: memory laid out as DRM_FORMAT_YUYV
 * @MDDI_SOURCE_INPUT: the next frame on the host's parallel video input
 */
enum mddi_source {
	MDDI_SOURCE_SOLID,
	MDDI_SOURCE_XRGB8888,
	MDDI_SOURCE_RGB565,
	MDDI_SOURCE_RGB888,
	MDDI_SOURCE_BYTE,
	MDDI_SOURCE_YUYV,
	MDDI_SOURCE_INPUT,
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
 * @vaddr: the same for the CPU
 * @pitch: bytes from one row to the next
 * @color: XRGB8888 value of a solid source
 * @lut: DMA address of MDDI_LUT_SIZE XRGB8888 words that map each component, or 0
 * @lut_vaddr: the same for the CPU
 */
struct mddi_image {
	enum mddi_source source;
	dma_addr_t addr;
	const u8 *vaddr;
	u32 pitch;
	u32 color;
	dma_addr_t lut;
	const __le32 *lut_vaddr;
};

/**
 * struct mddi_video - parts of an image to send as video packets
 * @image: the pixels
 * @format: pixel format descriptor on the wire
 * @raw: the source's values are already indices or YCrCb, as @format is
 * @attributes: the packets' attributes, MDDI_ATTR_*
 * @rects: the parts
 * @delays_us: for each part, how long after the tearing-effect edge that the last
 *	&struct mddi_sync used it may start; or NULL
 * @num_rects: how many there are
 */
struct mddi_video {
	struct mddi_image image;
	u16 format;
	bool raw;
	u8 attributes;
	const struct mddi_rect *rects;
	const u32 *delays_us;
	unsigned int num_rects;
};

/**
 * struct mddi_sync - a wait for the client's tearing-effect line
 * @delay_us: the wait ends this long after an edge: the latest edge if that moment
 *	is still to come, and otherwise the next
 * @timeout_us: the longest wait for an edge; 0 not to wait at all
 */
struct mddi_sync {
	u32 delay_us;
	u32 timeout_us;
};

/**
 * enum mddi_draw_kind - a packet that has the client draw, or sets it up for that
 * @MDDI_DRAW_MOVE: copy the rectangle to where the move points
 * @MDDI_DRAW_FILL: fill the rectangle with the pixel
 * @MDDI_DRAW_PATTERN: tile the rectangle with the data, whose rows each start on a byte
 * @MDDI_DRAW_BITMAP: fill the rectangle with the data, in one video packet
 * @MDDI_DRAW_COLOR_MAP: load the data into the colour map, from its first entry on
 * @MDDI_DRAW_TRANSPARENT: from now on, the pixel leaves what is under it
 * @MDDI_DRAW_OPAQUE: from now on, no pixel does
 * @MDDI_NUM_DRAW_KINDS: how many kinds there are
 */
enum mddi_draw_kind {
	MDDI_DRAW_MOVE,
	MDDI_DRAW_FILL,
	MDDI_DRAW_PATTERN,
	MDDI_DRAW_BITMAP,
	MDDI_DRAW_COLOR_MAP,
	MDDI_DRAW_TRANSPARENT,
	MDDI_DRAW_OPAQUE,
	MDDI_NUM_DRAW_KINDS,
};

/* Most bytes of data behind any drawing packet, and most pixels in a bitmap */
#define MDDI_MAX_DRAW_DATA	60000
#define MDDI_MAX_DRAW_PIXELS	65535

/**
 * struct mddi_draw - a drawing packet; its kind says which members count
 * @kind: what it does
 * @rect: where, or for a move, from where
 * @move_x: columns to move right
 * @move_y: rows to move down
 * @pattern_width: columns in the pattern
 * @pattern_height: rows in the pattern
 * @format: pixel format descriptor of @pixel, or of the pixels in @data
 * @pixel: one pixel, as its bytes would start a video packet, the first lowest
 * @data: DMA address of the data, as it goes on the wire
 * @data_vaddr: the same for the CPU
 * @data_bytes: its size
 */
struct mddi_draw {
	enum mddi_draw_kind kind;
	struct mddi_rect rect;
	s16 move_x;
	s16 move_y;
	u16 pattern_width;
	u16 pattern_height;
	u16 format;
	u32 pixel;
	dma_addr_t data;
	const void *data_vaddr;
	u16 data_bytes;
};

/**
 * mddi_format_bits() - size of one pixel on the wire
 * @format: pixel format descriptor
 *
 * Return: the size in bits; for YCrCb, half of a pair's, rounded up.
 */
static inline unsigned int mddi_format_bits(u16 format)
{
	unsigned int unit = format & MDDI_FORMAT_PACKED ? 1 : BITS_PER_BYTE;
	unsigned int first = round_up(FIELD_GET(MDDI_FORMAT_RED, format), unit);
	unsigned int others = round_up(FIELD_GET(MDDI_FORMAT_GREEN, format), unit) +
			      round_up(FIELD_GET(MDDI_FORMAT_BLUE, format), unit);

	switch (FIELD_GET(MDDI_FORMAT_KIND, format)) {
	case MDDI_FORMAT_KIND_RGB:
		return first + others;
	case MDDI_FORMAT_KIND_YCRCB:
		return first + DIV_ROUND_UP(others, 2);
	default:
		return round_up(FIELD_GET(MDDI_FORMAT_SIZE, format), unit);
	}
}

#endif
