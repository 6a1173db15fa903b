// SPDX-License-Identifier: GPL-2.0-only
/*
 * The keyboard and the pointer of an MDDI client, as HID devices that speak the boot protocol.
 *
 * A report holds the state of every key or button, and any packet to a device makes it report
 * again. So after a loss the host sends one, and no key stays down.
 */

#include <linux/hid.h>
#include <linux/mddi/stream.h>
#include <linux/module.h>
#include <linux/ratelimit.h>

#define MDDI_INPUT_SUBFRAME_RATE	300
#define MDDI_INPUT_MAX_REPORT_BYTES	8

/* More than any hand can make */
#define MDDI_INPUT_REPORTS_PER_S	2000

/**
 * struct mddi_input_kind - a keyboard or a pointer
 * @name: the input device's
 * @parcel: its packets
 * @descriptor: its HID report descriptor
 * @descriptor_bytes: the size of that
 * @min_bytes: size of its shortest report
 * @max_bytes: size of its longest
 * @output_bytes: size of the report that it takes
 */
struct mddi_input_kind {
	const char *name;
	enum mddi_parcel_kind parcel;
	const u8 *descriptor;
	unsigned int descriptor_bytes;
	unsigned int min_bytes;
	unsigned int max_bytes;
	unsigned int output_bytes;
};

/**
 * struct mddi_input - one of them
 * @kind: which
 * @hid: its HID device
 * @stream: its share of the link
 * @notifier: hears the link's events
 * @reports: tells a flood
 * @leds: the report to send; read and written without a lock
 */
struct mddi_input {
	const struct mddi_input_kind *kind;
	struct hid_device *hid;
	struct mddi_stream stream;
	struct notifier_block notifier;
	struct ratelimit_state reports;
	u8 leds;
};

static const u8 mddi_keyboard_descriptor[] = {
	0x05, 0x01, 0x09, 0x06, 0xa1, 0x01,		/* a keyboard */
	0x05, 0x07, 0x19, 0xe0, 0x29, 0xe7,		/* the modifiers, */
	0x15, 0x00, 0x25, 0x01, 0x75, 0x01, 0x95, 0x08, 0x81, 0x02,	/* a bit for each */
	0x75, 0x08, 0x95, 0x01, 0x81, 0x01,		/* a reserved byte */
	0x19, 0x00, 0x29, 0xff, 0x26, 0xff, 0x00,	/* any key, */
	0x95, 0x06, 0x81, 0x00,				/* six at a time */
	0x05, 0x08, 0x19, 0x01, 0x29, 0x05,		/* five LEDs, */
	0x25, 0x01, 0x75, 0x01, 0x95, 0x05, 0x91, 0x02,	/* a bit for each */
	0x95, 0x03, 0x91, 0x01,				/* padding */
	0xc0,
};

static const u8 mddi_pointer_descriptor[] = {
	0x05, 0x01, 0x09, 0x02, 0xa1, 0x01,		/* a mouse */
	0x09, 0x01, 0xa1, 0x00,
	0x05, 0x09, 0x19, 0x01, 0x29, 0x03,		/* three buttons, */
	0x15, 0x00, 0x25, 0x01, 0x75, 0x01, 0x95, 0x03, 0x81, 0x02,	/* a bit for each */
	0x95, 0x05, 0x81, 0x01,				/* padding */
	0x05, 0x01, 0x09, 0x30, 0x09, 0x31, 0x09, 0x38,	/* x, y and the wheel, */
	0x15, 0x81, 0x25, 0x7f, 0x75, 0x08, 0x95, 0x03, 0x81, 0x06,	/* as signed steps */
	0xc0, 0xc0,
};

static const struct mddi_input_kind mddi_keyboard = {
	.name = "MDDI keyboard",
	.parcel = MDDI_PARCEL_KEYBOARD,
	.descriptor = mddi_keyboard_descriptor,
	.descriptor_bytes = sizeof(mddi_keyboard_descriptor),
	.min_bytes = 8,
	.max_bytes = 8,
	.output_bytes = 1,
};

static const struct mddi_input_kind mddi_pointer = {
	.name = "MDDI pointer",
	.parcel = MDDI_PARCEL_POINTER,
	.descriptor = mddi_pointer_descriptor,
	.descriptor_bytes = sizeof(mddi_pointer_descriptor),
	.min_bytes = 3,
	.max_bytes = 4,
};

static struct mddi_input *to_mddi_input(struct mddi_stream *stream)
{
	return container_of(stream, struct mddi_input, stream);
}

static bool mddi_input_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	struct mddi_input *input = to_mddi_input(stream);
	const struct mddi_parcel parcel = {
		.kind = input->kind->parcel,
		.data_bytes = input->kind->output_bytes,
	};
	u8 *data = mddi_batch_add(batch, &parcel);

	if (data && parcel.data_bytes)
		*data = READ_ONCE(input->leds);

	return !data;
}

static void mddi_input_sent(struct mddi_stream *stream, unsigned int index, int status)
{
	if (status)
		mddi_stream_wake(stream);
}

static const char *mddi_input_receive(struct mddi_stream *stream, const struct mddi_parcel *parcel)
{
	struct mddi_input *input = to_mddi_input(stream);
	u8 report[MDDI_INPUT_MAX_REPORT_BYTES] = {};

	if (parcel->data_bytes < input->kind->min_bytes ||
	    parcel->data_bytes > input->kind->max_bytes)
		return "the report has a wrong length";
	if (!__ratelimit(&input->reports))
		return "there are too many reports";

	memcpy(report, parcel->data, parcel->data_bytes);
	hid_input_report(input->hid, HID_INPUT_REPORT, report, input->kind->max_bytes, 1);

	return NULL;
}

static const struct mddi_stream_ops mddi_input_stream_ops = {
	.fill = mddi_input_fill,
	.sent = mddi_input_sent,
	.receive = mddi_input_receive,
	.lost = mddi_stream_wake,
};

static int mddi_input_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	struct mddi_input *input = container_of(nb, struct mddi_input, notifier);
	u8 released[MDDI_INPUT_MAX_REPORT_BYTES] = {};

	if (event == MDDI_EVENT_POWER_OFF)
		hid_input_report(input->hid, HID_INPUT_REPORT, released, input->kind->max_bytes, 1);
	else if (event == MDDI_EVENT_READY)
		mddi_stream_wake(&input->stream);

	return NOTIFY_OK;
}

static int mddi_hid_parse(struct hid_device *hid)
{
	struct mddi_input *input = hid->driver_data;

	return hid_parse_report(hid, input->kind->descriptor, input->kind->descriptor_bytes);
}

/* The client has no way to turn a device on or off. */
static int mddi_hid_start(struct hid_device *hid)
{
	return 0;
}

static void mddi_hid_stop(struct hid_device *hid)
{
}

static int mddi_hid_output_report(struct hid_device *hid, u8 *buf, size_t len)
{
	struct mddi_input *input = hid->driver_data;

	/* hidraw puts a report number first, and the input layer does not. */
	if (!input->kind->output_bytes || !in_range(len, 1, 2))
		return -EINVAL;

	WRITE_ONCE(input->leds, buf[len - 1]);
	mddi_stream_wake(&input->stream);

	return len;
}

static int mddi_hid_raw_request(struct hid_device *hid, unsigned char number, u8 *buf, size_t len,
				unsigned char type, int request)
{
	if (type != HID_OUTPUT_REPORT || request != HID_REQ_SET_REPORT)
		return -EOPNOTSUPP;

	return mddi_hid_output_report(hid, buf, len);
}

static const struct hid_ll_driver mddi_hid_driver = {
	.parse = mddi_hid_parse,
	.start = mddi_hid_start,
	.stop = mddi_hid_stop,
	.open = mddi_hid_start,
	.close = mddi_hid_stop,
	.output_report = mddi_hid_output_report,
	.raw_request = mddi_hid_raw_request,
};

static void mddi_input_destroy_hid(void *hid)
{
	hid_destroy_device(hid);
}

static int mddi_input_add_hid(struct mddi_input *input, struct device *dev)
{
	struct hid_device *hid = hid_allocate_device();

	if (IS_ERR(hid))
		return PTR_ERR(hid);

	input->hid = hid;
	hid->ll_driver = &mddi_hid_driver;
	hid->driver_data = input;
	hid->dev.parent = dev;
	hid->bus = BUS_HOST;
	strscpy(hid->name, input->kind->name);
	strscpy(hid->phys, dev_name(dev));

	return devm_add_action_or_reset(dev, mddi_input_destroy_hid, hid) ?: hid_add_device(hid);
}

static int mddi_input_probe(struct mddi_device *mdev)
{
	bool keyboard = !strcmp(mdev->function, MDDI_FUNCTION_KEYBOARD);
	const struct mddi_input_kind *kind = keyboard ? &mddi_keyboard : &mddi_pointer;
	unsigned int packet_bytes = mddi_parcel_overhead(mdev, kind->parcel) + kind->max_bytes;
	struct mddi_input *input;
	int ret;

	input = devm_kzalloc(&mdev->dev, sizeof(*input), GFP_KERNEL);
	if (!input)
		return -ENOMEM;

	input->kind = kind;
	input->notifier.notifier_call = mddi_input_notify;
	input->stream = (struct mddi_stream) {
		.ops = &mddi_input_stream_ops,
		.name = mdev->function,
		.receives = BIT(kind->parcel),
		.subframe_rate = MDDI_INPUT_SUBFRAME_RATE,
		.batch_bytes = packet_bytes,
		.reverse_bytes = packet_bytes,
	};
	ratelimit_state_init(&input->reports, HZ, MDDI_INPUT_REPORTS_PER_S);
	ratelimit_set_flags(&input->reports, RATELIMIT_MSG_ON_RELEASE);

	ret = mddi_input_add_hid(input, &mdev->dev) ?:
	      devm_mddi_register_notifier(mdev, &input->notifier) ?:
	      mddi_stream_open(mdev, &input->stream);
	if (!ret)
		mddi_stream_wake(&input->stream);

	return ret;
}

static struct mddi_driver mddi_keyboard_driver = {
	.driver.name = "mddi-keyboard",
	.function = MDDI_FUNCTION_KEYBOARD,
	.probe = mddi_input_probe,
};

static struct mddi_driver mddi_pointer_driver = {
	.driver.name = "mddi-pointer",
	.function = MDDI_FUNCTION_POINTER,
	.probe = mddi_input_probe,
};

static int __init mddi_input_init(void)
{
	int ret;

	ret = mddi_driver_register(&mddi_keyboard_driver);
	if (ret)
		return ret;

	ret = mddi_driver_register(&mddi_pointer_driver);
	if (ret)
		mddi_driver_unregister(&mddi_keyboard_driver);

	return ret;
}
module_init(mddi_input_init);

static void __exit mddi_input_exit(void)
{
	mddi_driver_unregister(&mddi_pointer_driver);
	mddi_driver_unregister(&mddi_keyboard_driver);
}
module_exit(mddi_input_exit);

MODULE_ALIAS_MDDI(MDDI_FUNCTION_KEYBOARD);
MODULE_ALIAS_MDDI(MDDI_FUNCTION_POINTER);
MODULE_DESCRIPTION("MDDI keyboard and pointer driver");
MODULE_LICENSE("GPL");
