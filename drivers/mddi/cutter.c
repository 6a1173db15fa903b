// SPDX-License-Identifier: GPL-2.0-only
/*
 * From a message to whole packets, for a host that builds none itself.
 */

#include <linux/mddi/soft.h>
#include <linux/unaligned.h>

#include "convert.h"
#include "core.h"

/* Shorter rows than this are cheaper to copy together than to send each by itself. */
#define MDDI_MIN_IN_PLACE_BYTES	512

/**
 * struct mddi_grid - the pixels of a rectangle that are sent
 * @x_step: from one column to the next
 * @y_step: from one row to the next
 * @columns: how many
 * @rows: how many
 */
struct mddi_grid {
	unsigned int x_step;
	unsigned int y_step;
	unsigned int columns;
	unsigned int rows;
};

static struct mddi_grid mddi_grid_of(const struct mddi_video *video, const struct mddi_rect *rect)
{
	unsigned int x_step = video->attributes & MDDI_ATTR_ALTERNATE_COLUMNS ? 2 : 1;
	unsigned int y_step = video->attributes & MDDI_ATTR_ALTERNATE_ROWS ? 2 : 1;

	return (struct mddi_grid) {
		x_step, y_step,
		DIV_ROUND_UP(rect->width, x_step), DIV_ROUND_UP(rect->height, y_step),
	};
}

/* Returns the pixels from @first on that fit in @bytes, at most @limit, and sets @bytes. */
static unsigned int mddi_cutter_fit(u16 format, const struct mddi_grid *grid, unsigned int first,
				    unsigned int limit, unsigned int *bytes)
{
	/* A packet ends only behind a pair or a row. */
	unsigned int unit = FIELD_GET(MDDI_FORMAT_KIND, format) == MDDI_FORMAT_KIND_YCRCB ? 2 : 1;
	unsigned int bits = 0, room = *bytes * BITS_PER_BYTE, pixels = 0;

	while (pixels < limit) {
		unsigned int in_row = grid->columns - (first + pixels) % grid->columns;
		unsigned int run = in_row;

		if (run > limit - pixels || mddi_run_bits(format, run) > room - bits)
			run = unit * min((limit - pixels) / unit,
					 (room - bits) / mddi_run_bits(format, unit));

		pixels += run;
		bits += mddi_run_bits(format, run);
		if (run < in_row)
			break;
	}

	*bytes = DIV_ROUND_UP(bits, BITS_PER_BYTE);

	return pixels;
}

static void mddi_cutter_convert(const struct mddi_video *video, const struct mddi_rect *rect,
				unsigned int first, unsigned int pixels, u8 *out)
{
	struct mddi_grid grid = mddi_grid_of(video, rect);
	struct mddi_packer packer = { .out = out };

	while (pixels) {
		unsigned int column = first % grid.columns;
		unsigned int run = min(pixels, grid.columns - column);

		mddi_convert(&packer, video, rect->x + column * grid.x_step,
			     rect->y + first / grid.columns * grid.y_step, run);
		first += run;
		pixels -= run;
	}

	mddi_packer_finish(&packer);
}

static int mddi_cutter_video(struct mddi_cutter *cutter, struct mddi_built_packet *packet,
			     u8 *room, dma_addr_t room_dma, unsigned int room_bytes)
{
	const struct mddi_codec *codec = cutter->host->link->codec;
	unsigned int overhead = mddi_packet_bytes(codec, MDDI_PACKET_VIDEO);
	const struct mddi_video *video = cutter->msg->video;
	const struct mddi_rect *rect = &video->rects[cutter->rect];
	unsigned int pixel_bytes = mddi_source_bytes(video->image.source);
	struct mddi_grid grid = mddi_grid_of(video, rect);
	unsigned int column = cutter->pixel % grid.columns;
	unsigned int limit = min(grid.columns * grid.rows - cutter->pixel, U16_MAX);
	unsigned int bytes = min(cutter->max_bytes, MDDI_MAX_PACKET_BYTES) - overhead;
	bool gapless = grid.y_step == 1 && rect->width * pixel_bytes == video->image.pitch;
	bool in_place = cutter->in_place && mddi_video_is_as_is(video) &&
			(gapless || rect->width * pixel_bytes >= MDDI_MIN_IN_PLACE_BYTES);
	struct mddi_video_head head = {
		.format = video->format,
		.attributes = video->attributes,
		.rect = *rect,
		.x = rect->x + column * grid.x_step,
		.y = rect->y + cutter->pixel / grid.columns * grid.y_step,
	};

	if (!in_place)
		bytes = min(bytes, room_bytes);
	else if (!gapless)
		limit = min(limit, grid.columns - column);

	head.pixels = mddi_cutter_fit(video->format, &grid, cutter->pixel, limit, &bytes);
	if (cutter->shun_length && bytes &&
	    (u8)(overhead + bytes - MDDI_LENGTH_BYTES) == cutter->shun_length) {
		bytes--;
		head.pixels = mddi_cutter_fit(video->format, &grid, cutter->pixel, limit, &bytes);
	}
	if (!head.pixels)
		return -ENOSPC;

	codec->encode_video(&head, bytes, packet);
	if (in_place) {
		size_t offset = (size_t)head.y * video->image.pitch + head.x * pixel_bytes;

		packet->data = video->image.addr + offset;
		packet->data_vaddr = video->image.vaddr + offset;
	} else {
		mddi_cutter_convert(video, rect, cutter->pixel, head.pixels, room);
		packet->data = room_dma;
		packet->data_vaddr = room;
	}

	cutter->pixel += head.pixels;
	if (cutter->pixel == grid.columns * grid.rows) {
		cutter->rect++;
		cutter->window_reg = 0;
		cutter->pixel = 0;
	}

	return in_place ? 0 : bytes;
}

static int mddi_cutter_window_reg(struct mddi_cutter *cutter, struct mddi_built_packet *packet,
				  u8 *room, dma_addr_t room_dma, unsigned int room_bytes)
{
	const struct mddi_rect *rect = &cutter->msg->video->rects[cutter->rect];
	const struct mddi_link *link = cutter->host->link;
	const struct mddi_window_reg *reg = &link->window_regs[cutter->window_reg];
	const u32 edges[MDDI_NUM_EDGES] = {
		rect->x, rect->y, rect->x + rect->width - 1, rect->y + rect->height - 1,
	};
	const struct mddi_parcel parcel = {
		.kind = MDDI_PARCEL_REGISTER,
		.reg = { MDDI_REGISTER_WRITE, 1, reg->address },
		.data_bytes = sizeof(u32),
	};

	if (room_bytes < sizeof(u32))
		return -ENOSPC;

	link->codec->encode_parcel(&parcel, NULL, packet);
	put_unaligned_le32(edges[reg->edge], room);
	packet->data = room_dma;
	packet->data_vaddr = room;
	cutter->window_reg++;

	return sizeof(u32);
}

/**
 * mddi_cutter_next() - make the next packet of a message that a &struct mddi_runner runs
 * @cutter: the cutter
 * @packet: the result
 * @room: where its data goes if that must be made
 * @room_dma: the DMA address of @room
 * @room_bytes: its size
 *
 * Return: how many bytes of @room the packet uses; -ENOSPC if it needs more; -ENODATA after
 * the last packet; or -EINVAL for video that needs a video input.
 */
int mddi_cutter_next(struct mddi_cutter *cutter, struct mddi_built_packet *packet, u8 *room,
		     dma_addr_t room_dma, unsigned int room_bytes)
{
	const struct mddi_message *msg = cutter->msg;

	if (cutter->packet < msg->num_packets) {
		*packet = msg->packets_copy[cutter->packet++];
		return 0;
	}

	if (!msg->video || cutter->rect == msg->video->num_rects)
		return -ENODATA;
	if (msg->video->image.source == MDDI_SOURCE_INPUT)
		return -EINVAL;
	if (cutter->window_reg < cutter->host->link->num_window_regs)
		return mddi_cutter_window_reg(cutter, packet, room, room_dma, room_bytes);

	return mddi_cutter_video(cutter, packet, room, room_dma, room_bytes);
}
EXPORT_SYMBOL_GPL(mddi_cutter_next);
