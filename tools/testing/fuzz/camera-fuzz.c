// SPDX-License-Identifier: GPL-2.0-only
/*
 * The camera. A frame is called good exactly if it came whole, in order and undamaged, and its
 * buffer then holds the pixels that were sent.
 */

#include "camera.h"
#include "rig.h"

#define FIELD_BYTES	17
#define MAX_SIZE	8
#define BUFFERS		2

static const struct mddi_camera_format formats[] = {
	{ .wire = 0x5444, .bytes = 2 },
	{ .wire = 0x5565, .bytes = 2 },
	{ .wire = 0x5888, .bytes = 3 },
	{ .wire = 0x1008, .bytes = 1 },
};

static struct mddi_camera camera;
static struct mddi_camera_buffer buffers[BUFFERS];
static bool queued[BUFFERS];

/* The pixels that have come in order since a frame's first, or -1 */
static int whole;
static u32 pixels[MAX_SIZE * MAX_SIZE];
static unsigned int good_frames;

void vb2_buffer_done(struct vb2_buffer *vb, enum vb2_buffer_state state)
{
	unsigned int index = container_of(vb, struct mddi_camera_buffer, vb.vb2_buf) - buffers;
	unsigned int i, bits = camera.format->bytes * BITS_PER_BYTE;

	assert(queued[index]);
	queued[index] = false;
	if (state != VB2_BUF_STATE_DONE)
		return;

	good_frames++;
	for (i = 0; i < camera.width * camera.height; i++)
		assert(wire_bits(vb->memory, i * bits, bits) == pixels[i]);
}

static void queue_buffers(void)
{
	unsigned int i;

	for (i = 0; i < BUFFERS; i++) {
		if (!queued[i])
			list_add_tail(&buffers[i].node, &camera.buffers);
		queued[i] = true;
	}
}

/* Returns whether the field is the usual one. */
static bool put_field(u8 *field, u16 usual)
{
	put_unaligned_le16(take_usually(usual, 2), field);

	return get_unaligned_le16(field) == usual;
}

static void try_packet(void)
{
	unsigned int size = camera.width * camera.height, next = max(whole, 0);
	unsigned int i, bits = mddi_format_bits(camera.format->wire);
	unsigned int x = take_usually(next % camera.width, 2);
	unsigned int y = take_usually(next / camera.width, 2);
	unsigned int count = take_usually(size - next - take(1) % (size - next), 2);
	unsigned int bytes = DIV_ROUND_UP(count * bits, 8), len = take_usually(bytes, 1);
	unsigned int first = y * camera.width + x;
	enum wire_damage damage = take_damage();
	u8 body[FIELD_BYTES + WIRE_MAX_BODY];
	bool valid;

	valid = put_field(body, camera.format->wire);
	body[2] = take_usually(0, 1);
	valid &= !(body[2] & (MDDI_ATTR_ALTERNATE_ROWS | MDDI_ATTR_ALTERNATE_COLUMNS));
	valid &= put_field(body + 3, 0);
	valid &= put_field(body + 5, 0);
	valid &= put_field(body + 7, camera.width - 1);
	valid &= put_field(body + 9, camera.height - 1);
	put_unaligned_le16(x, body + 11);
	put_unaligned_le16(y, body + 13);
	put_unaligned_le16(count, body + 15);
	valid &= x < camera.width && count && first + count <= size && len == bytes;
	take_bytes(body + FIELD_BYTES, len);

	whole = valid && !damage && (!first || first == whole) ? first + count : -1;
	for (i = 0; whole > 0 && i < count; i++)
		pixels[first + i] = wire_bits(body + FIELD_BYTES, i * bits, bits);

	good_frames = 0;
	assert(rig_deliver(WIRE_CAMERA, body, FIELD_BYTES + len, damage) ==
	       (valid || damage == WIRE_BAD_FIELDS));
	assert(good_frames == (whole == size));
	if (good_frames)
		whole = -1;
}

void fuzz(void)
{
	unsigned int i;

	rig_start(0, MDDI_FUNCTION_CAMERA);
	camera = (struct mddi_camera) {
		.stream = {
			.ops = &mddi_camera_stream_ops,
			.name = "camera",
			.receives = BIT(MDDI_PARCEL_CAMERA),
		},
		.format = &formats[take(1) % ARRAY_SIZE(formats)],
	};
	camera.width = 1 + take(1) % MAX_SIZE;
	camera.height = 1 + take(1) % MAX_SIZE;
	INIT_LIST_HEAD(&camera.buffers);
	for (i = 0; i < BUFFERS; i++)
		buffers[i].vb.vb2_buf.memory =
			devm_kzalloc(NULL, mddi_camera_frame_bytes(&camera), 0);
	assert(!mddi_stream_open(&rig.mdev, &camera.stream));

	for (whole = -1; take_more(); try_packet())
		queue_buffers();

	mddi_stream_close(&camera.stream);
	mddi_camera_return_buffers(&camera, VB2_BUF_STATE_ERROR);
	assert(!memchr_inv(queued, 0, sizeof(queued)));
}
