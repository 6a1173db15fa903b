/* SPDX-License-Identifier: GPL-2.0-only */

#define V4L2_FIELD_NONE	1

enum vb2_buffer_state { VB2_BUF_STATE_DONE, VB2_BUF_STATE_ERROR };

struct v4l2_device {};
struct video_device {};
struct vb2_queue {};

struct vb2_buffer {
	u64 timestamp;
	void *memory;
};

struct vb2_v4l2_buffer {
	struct vb2_buffer vb2_buf;
	u32 sequence, field;
};

#define vb2_plane_vaddr(vb, ...)	((vb)->memory)

void vb2_buffer_done(struct vb2_buffer *vb, enum vb2_buffer_state state);
