// SPDX-License-Identifier: GPL-2.0-only
/*
 * The camera of an MDDI client, as a V4L2 capture device. The protocol can neither report nor
 * change a camera's format, so there is one, and the device tree gives it.
 */

#include <linux/math64.h>
#include <linux/mddi/property.h>
#include <linux/module.h>

#include <media/v4l2-ioctl.h>
#include <media/videobuf2-vmalloc.h>

#include "camera.h"

#define MDDI_CAMERA_MAX_SIZE		4096

/* Its windows are this much larger than its pixels need, so that it can catch up. */
#define MDDI_CAMERA_RATE_PERCENT	102

static const struct mddi_camera_format mddi_camera_formats[] = {
	{ "rgb444", 0x5444, V4L2_PIX_FMT_XRGB444, 2 },
	{ "rgb565", 0x5565, V4L2_PIX_FMT_RGB565, 2 },
	{ "rgb888", 0x5888, V4L2_PIX_FMT_BGR24, 3 },
	{ "grey8", 0x1008, V4L2_PIX_FMT_GREY, 1 },
};

static int mddi_camera_queue_setup(struct vb2_queue *queue, unsigned int *buffers,
				   unsigned int *planes, unsigned int sizes[],
				   struct device *alloc_devs[])
{
	unsigned int bytes = mddi_camera_frame_bytes(vb2_get_drv_priv(queue));

	if (*planes)
		return sizes[0] < bytes ? -EINVAL : 0;

	*planes = 1;
	sizes[0] = bytes;

	return 0;
}

static int mddi_camera_buf_prepare(struct vb2_buffer *vb)
{
	unsigned int bytes = mddi_camera_frame_bytes(vb2_get_drv_priv(vb->vb2_queue));

	if (vb2_plane_size(vb, 0) < bytes || !vb2_plane_vaddr(vb, 0))
		return -EINVAL;

	vb2_set_plane_payload(vb, 0, bytes);

	return 0;
}

static void mddi_camera_buf_queue(struct vb2_buffer *vb)
{
	struct mddi_camera_buffer *buffer = container_of(vb, struct mddi_camera_buffer, vb.vb2_buf);
	struct mddi_camera *camera = vb2_get_drv_priv(vb->vb2_queue);

	guard(spinlock_irq)(&camera->lock);

	list_add_tail(&buffer->node, &camera->buffers);
}

static int mddi_camera_start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct mddi_camera *camera = vb2_get_drv_priv(queue);
	int ret;

	ret = mddi_stream_open(camera->mdev, &camera->stream);
	if (ret)
		mddi_camera_return_buffers(camera, VB2_BUF_STATE_QUEUED);
	else
		mddi_stream_wake(&camera->stream);

	return ret;
}

static void mddi_camera_stop_streaming(struct vb2_queue *queue)
{
	struct mddi_camera *camera = vb2_get_drv_priv(queue);

	mddi_stream_close(&camera->stream);
	mddi_camera_return_buffers(camera, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops mddi_camera_queue_ops = {
	.queue_setup = mddi_camera_queue_setup,
	.buf_prepare = mddi_camera_buf_prepare,
	.buf_queue = mddi_camera_buf_queue,
	.start_streaming = mddi_camera_start_streaming,
	.stop_streaming = mddi_camera_stop_streaming,
};

static int mddi_camera_querycap(struct file *file, void *fh, struct v4l2_capability *cap)
{
	struct mddi_camera *camera = video_drvdata(file);

	strscpy(cap->driver, "mddi-camera");
	strscpy(cap->card, camera->video.name);
	snprintf(cap->bus_info, sizeof(cap->bus_info), "platform:%s", dev_name(&camera->mdev->dev));

	return 0;
}

static int mddi_camera_enum_fmt(struct file *file, void *fh, struct v4l2_fmtdesc *desc)
{
	struct mddi_camera *camera = video_drvdata(file);

	if (desc->index)
		return -EINVAL;

	desc->pixelformat = camera->format->fourcc;

	return 0;
}

static int mddi_camera_get_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct mddi_camera *camera = video_drvdata(file);

	format->fmt.pix = (struct v4l2_pix_format) {
		.width = camera->width,
		.height = camera->height,
		.pixelformat = camera->format->fourcc,
		.field = V4L2_FIELD_NONE,
		.bytesperline = camera->width * camera->format->bytes,
		.sizeimage = mddi_camera_frame_bytes(camera),
		.colorspace = V4L2_COLORSPACE_SRGB,
	};

	return 0;
}

static int mddi_camera_enum_sizes(struct file *file, void *fh, struct v4l2_frmsizeenum *size)
{
	struct mddi_camera *camera = video_drvdata(file);

	if (size->index || size->pixel_format != camera->format->fourcc)
		return -EINVAL;

	size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
	size->discrete = (struct v4l2_frmsize_discrete) { camera->width, camera->height };

	return 0;
}

static int mddi_camera_enum_intervals(struct file *file, void *fh, struct v4l2_frmivalenum *ival)
{
	struct mddi_camera *camera = video_drvdata(file);

	if (ival->index || ival->pixel_format != camera->format->fourcc ||
	    ival->width != camera->width || ival->height != camera->height)
		return -EINVAL;

	ival->type = V4L2_FRMIVAL_TYPE_DISCRETE;
	ival->discrete = (struct v4l2_fract) { 1, camera->frame_rate };

	return 0;
}

static int mddi_camera_get_parm(struct file *file, void *fh, struct v4l2_streamparm *parm)
{
	struct mddi_camera *camera = video_drvdata(file);

	if (parm->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	parm->parm.capture = (struct v4l2_captureparm) {
		.capability = V4L2_CAP_TIMEPERFRAME,
		.timeperframe = { 1, camera->frame_rate },
		.readbuffers = 2,
	};

	return 0;
}

static int mddi_camera_enum_input(struct file *file, void *fh, struct v4l2_input *input)
{
	if (input->index)
		return -EINVAL;

	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, "Camera");

	return 0;
}

static int mddi_camera_get_input(struct file *file, void *fh, unsigned int *index)
{
	*index = 0;

	return 0;
}

static int mddi_camera_set_input(struct file *file, void *fh, unsigned int index)
{
	return index ? -EINVAL : 0;
}

static const struct v4l2_ioctl_ops mddi_camera_ioctl_ops = {
	.vidioc_querycap = mddi_camera_querycap,
	.vidioc_enum_fmt_vid_cap = mddi_camera_enum_fmt,
	.vidioc_g_fmt_vid_cap = mddi_camera_get_fmt,
	.vidioc_s_fmt_vid_cap = mddi_camera_get_fmt,
	.vidioc_try_fmt_vid_cap = mddi_camera_get_fmt,
	.vidioc_enum_framesizes = mddi_camera_enum_sizes,
	.vidioc_enum_frameintervals = mddi_camera_enum_intervals,
	.vidioc_g_parm = mddi_camera_get_parm,
	.vidioc_s_parm = mddi_camera_get_parm,
	.vidioc_enum_input = mddi_camera_enum_input,
	.vidioc_g_input = mddi_camera_get_input,
	.vidioc_s_input = mddi_camera_set_input,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_expbuf = vb2_ioctl_expbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
};

static const struct v4l2_file_operations mddi_camera_fops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.read = vb2_fop_read,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

static int mddi_camera_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	if (event == MDDI_EVENT_READY)
		mddi_camera_spoil(container_of(nb, struct mddi_camera, notifier));

	return NOTIFY_OK;
}

static int mddi_camera_read_format(struct mddi_camera *camera, struct device *dev)
{
	const char *name = mddi_camera_formats[0].name;
	unsigned int i;

	if (device_property_present(dev, "camera-format") &&
	    device_property_read_string(dev, "camera-format", &name))
		name = "";

	for (i = 0; i < ARRAY_SIZE(mddi_camera_formats); i++) {
		camera->format = &mddi_camera_formats[i];
		if (!strcmp(name, camera->format->name))
			return 0;
	}

	return dev_err_probe(dev, -EINVAL,
			     "camera-format must be rgb444, rgb565, rgb888 or grey8\n");
}

static int mddi_camera_describe(struct mddi_camera *camera, struct device *dev)
{
	u64 bits;
	int ret;

	/* The camera of EP 1 629 654, section III.D */
	camera->width = 640;
	camera->height = 480;
	camera->frame_rate = 24;
	ret = mddi_property_read(dev, "camera-width", 1, MDDI_CAMERA_MAX_SIZE, &camera->width) ?:
	      mddi_property_read(dev, "camera-height", 1, MDDI_CAMERA_MAX_SIZE, &camera->height) ?:
	      mddi_property_read(dev, "camera-frame-rate-hz", 1, U8_MAX, &camera->frame_rate) ?:
	      mddi_camera_read_format(camera, dev);
	if (ret)
		return ret;

	bits = (u64)camera->width * camera->height * camera->frame_rate *
	       mddi_format_bits(camera->format->wire);
	camera->stream = (struct mddi_stream) {
		.ops = &mddi_camera_stream_ops,
		.name = "camera",
		.receives = BIT(MDDI_PARCEL_CAMERA),
		.subframe_rate = max(4 * camera->frame_rate, 300U),
		.reverse_rate = min_t(u64, div_u64(bits * MDDI_CAMERA_RATE_PERCENT, 800), INT_MAX),
		/* A window in which one frame ends and the next begins has two packets. */
		.reverse_bytes = 2 * mddi_parcel_overhead(camera->mdev, MDDI_PARCEL_CAMERA),
	};

	return 0;
}

static void mddi_camera_release(struct v4l2_device *v4l2)
{
	struct mddi_camera *camera = container_of(v4l2, struct mddi_camera, v4l2);

	v4l2_device_unregister(v4l2);
	put_device(&camera->mdev->dev);
	mutex_destroy(&camera->mutex);
	kfree(camera);
}

static void mddi_camera_put(void *data)
{
	struct mddi_camera *camera = data;

	v4l2_device_disconnect(&camera->v4l2);
	v4l2_device_put(&camera->v4l2);
}

static void mddi_camera_unregister(void *video)
{
	vb2_video_unregister_device(video);
}

static int mddi_camera_register(struct mddi_camera *camera, struct device *dev)
{
	struct video_device *video = &camera->video;
	struct vb2_queue *queue = &camera->queue;

	queue->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP | VB2_USERPTR | VB2_DMABUF | VB2_READ;
	queue->ops = &mddi_camera_queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->drv_priv = camera;
	queue->buf_struct_size = sizeof(struct mddi_camera_buffer);
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->lock = &camera->mutex;
	queue->dev = dev;

	strscpy(video->name, "MDDI camera");
	video->v4l2_dev = &camera->v4l2;
	video->fops = &mddi_camera_fops;
	video->ioctl_ops = &mddi_camera_ioctl_ops;
	video->release = video_device_release_empty;
	video->lock = &camera->mutex;
	video->queue = queue;
	video->device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_READWRITE;
	video_set_drvdata(video, camera);

	return vb2_queue_init(queue) ?:
	       video_register_device(video, VFL_TYPE_VIDEO, -1) ?:
	       devm_add_action_or_reset(dev, mddi_camera_unregister, video);
}

static int mddi_camera_probe(struct mddi_device *mdev)
{
	struct device *dev = &mdev->dev;
	struct mddi_camera *camera;
	int ret;

	camera = kzalloc_obj(*camera);
	if (!camera)
		return -ENOMEM;

	ret = v4l2_device_register(dev, &camera->v4l2);
	if (ret) {
		kfree(camera);
		return ret;
	}

	camera->mdev = to_mddi_device(get_device(dev));
	camera->v4l2.release = mddi_camera_release;
	camera->notifier.notifier_call = mddi_camera_notify;
	mutex_init(&camera->mutex);
	spin_lock_init(&camera->lock);
	INIT_LIST_HEAD(&camera->buffers);

	return devm_add_action_or_reset(dev, mddi_camera_put, camera) ?:
	       mddi_camera_describe(camera, dev) ?:
	       devm_mddi_register_notifier(mdev, &camera->notifier) ?:
	       mddi_camera_register(camera, dev);
}

static struct mddi_driver mddi_camera_driver = {
	.driver.name = "mddi-camera",
	.function = MDDI_FUNCTION_CAMERA,
	.probe = mddi_camera_probe,
};
module_mddi_driver(mddi_camera_driver);

MODULE_ALIAS_MDDI(MDDI_FUNCTION_CAMERA);
MODULE_DESCRIPTION("MDDI camera driver");
MODULE_LICENSE("GPL");
