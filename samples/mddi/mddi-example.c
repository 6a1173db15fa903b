// SPDX-License-Identifier: GPL-2.0-only
/*
 * An example of a function driver. It has two files in /sys/kernel/debug/<device>/, and a
 * write to either sends one packet, while a read takes the last that has come.
 *
 *   stream	 The user stream: a 16-bit ID, two bytes of parameters, and the data
 *   protection	 Content protection: the scheme's byte, and the message
 *
 * The link only carries such messages. Nothing here implements HDCP or DTCP.
 */

#include <linux/debugfs.h>
#include <linux/mddi/stream.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/unaligned.h>

#define EXAMPLE_PARAMS		2
#define EXAMPLE_MAX_BYTES	1024

/* Whatever a packet needs beside its data */
#define EXAMPLE_SPARE_BYTES	32

struct example_message {
	size_t len;
	u8 bytes[EXAMPLE_MAX_BYTES];
};

struct example_port {
	struct mddi_stream stream;
	enum mddi_parcel_kind kind;
	size_t head_bytes;

	spinlock_t lock;	/* guards the messages */
	struct example_message in;
	struct example_message out;
};

static bool example_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	struct example_port *port = container_of(stream, struct example_port, stream);
	struct mddi_parcel parcel = { .kind = port->kind };
	const u8 *bytes = port->out.bytes;
	u8 *data;

	guard(spinlock_irqsave)(&port->lock);

	if (!port->out.len)
		return false;

	if (port->kind == MDDI_PARCEL_USER) {
		parcel.user.id = get_unaligned_le16(bytes);
		parcel.user.params = bytes + sizeof(u16);
	} else {
		parcel.scheme = bytes[0];
	}
	parcel.data_bytes = port->out.len - port->head_bytes;

	/* Other streams may have taken the room, so try again in the next sub-frame. */
	data = mddi_batch_add(batch, &parcel);
	if (!data)
		return true;

	memcpy(data, bytes + port->head_bytes, parcel.data_bytes);
	port->out.len = 0;

	return false;
}

static const char *example_receive(struct mddi_stream *stream, const struct mddi_parcel *parcel)
{
	struct example_port *port = container_of(stream, struct example_port, stream);
	u8 *bytes = port->in.bytes;

	if (parcel->damaged)
		return "its data is damaged";
	if (parcel->data_bytes > EXAMPLE_MAX_BYTES - port->head_bytes)
		return "it is too long";

	guard(spinlock_irqsave)(&port->lock);

	if (port->kind == MDDI_PARCEL_USER) {
		put_unaligned_le16(parcel->user.id, bytes);
		memcpy(bytes + sizeof(u16), parcel->user.params, EXAMPLE_PARAMS);
	} else {
		bytes[0] = parcel->scheme;
	}
	memcpy(bytes + port->head_bytes, parcel->data, parcel->data_bytes);
	port->in.len = port->head_bytes + parcel->data_bytes;

	return NULL;
}

static const struct mddi_stream_ops example_stream_ops = {
	.fill = example_fill,
	.receive = example_receive,
};

static ssize_t example_write(struct file *file, const char __user *buf, size_t count, loff_t *pos)
{
	u8 *bytes __free(kfree) = NULL;
	struct example_port *port = file->private_data;

	if (count <= port->head_bytes || count > EXAMPLE_MAX_BYTES)
		return -EMSGSIZE;

	bytes = memdup_user(buf, count);
	if (IS_ERR(bytes))
		return PTR_ERR(no_free_ptr(bytes));

	guard(spinlock_irq)(&port->lock);

	if (port->out.len)
		return -EAGAIN;

	memcpy(port->out.bytes, bytes, count);
	port->out.len = count;
	mddi_stream_wake(&port->stream);

	return count;
}

static ssize_t example_read(struct file *file, char __user *buf, size_t count, loff_t *pos)
{
	struct example_message *in __free(kfree) = kmalloc_obj(*in);
	struct example_port *port = file->private_data;

	if (!in)
		return -ENOMEM;

	scoped_guard(spinlock_irq, &port->lock) {
		if (count < port->in.len)
			return -EMSGSIZE;

		*in = port->in;
		port->in.len = 0;
	}

	return copy_to_user(buf, in->bytes, in->len) ? -EFAULT : in->len;
}

static const struct file_operations example_fops = {
	.owner = THIS_MODULE,
	.open = simple_open,
	.read = example_read,
	.write = example_write,
};

/* The core closes the stream when the driver is unbound, before the memory goes. */
static struct example_port *example_open_port(struct mddi_device *mdev, const char *name,
					      enum mddi_parcel_kind kind, size_t head_bytes)
{
	struct example_port *port = devm_kzalloc(&mdev->dev, sizeof(*port), GFP_KERNEL);
	int ret;

	if (!port)
		return ERR_PTR(-ENOMEM);

	port->kind = kind;
	port->head_bytes = head_bytes;
	port->stream.ops = &example_stream_ops;
	port->stream.name = name;
	port->stream.receives = BIT(kind);
	port->stream.user_params = EXAMPLE_PARAMS;
	port->stream.batch_bytes = EXAMPLE_MAX_BYTES + EXAMPLE_SPARE_BYTES;
	spin_lock_init(&port->lock);

	ret = mddi_stream_open(mdev, &port->stream);

	return ret ? ERR_PTR(ret) : port;
}

static int example_probe(struct mddi_device *mdev)
{
	struct example_port *stream, *protection;
	struct dentry *dir;

	stream = example_open_port(mdev, "example stream", MDDI_PARCEL_USER,
				   sizeof(u16) + EXAMPLE_PARAMS);
	if (IS_ERR(stream))
		return PTR_ERR(stream);

	/* A real scheme's driver would bind to MDDI_FUNCTION_PROTECTION for this. */
	protection = example_open_port(mdev, "content protection", MDDI_PARCEL_PROTECTION, 1);
	if (IS_ERR(protection))
		return PTR_ERR(protection);

	dir = debugfs_create_dir(dev_name(&mdev->dev), NULL);
	debugfs_create_file("stream", 0600, dir, stream, &example_fops);
	debugfs_create_file("protection", 0600, dir, protection, &example_fops);
	dev_set_drvdata(&mdev->dev, dir);

	return 0;
}

static void example_remove(struct mddi_device *mdev)
{
	debugfs_remove_recursive(dev_get_drvdata(&mdev->dev));
}

static const struct of_device_id example_of_match[] = {
	{ .compatible = "qemu,mddi-echo" },
	{ }
};
MODULE_DEVICE_TABLE(of, example_of_match);

static struct mddi_driver example_driver = {
	.driver = {
		.name = "mddi-example",
		.of_match_table = example_of_match,
	},
	.probe = example_probe,
	.remove = example_remove,
};
module_mddi_driver(example_driver);

MODULE_DESCRIPTION("Example driver of an MDDI user stream");
MODULE_LICENSE("GPL");
