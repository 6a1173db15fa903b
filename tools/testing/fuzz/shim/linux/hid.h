/* SPDX-License-Identifier: GPL-2.0-only */

enum { BUS_HOST, HID_INPUT_REPORT, HID_OUTPUT_REPORT, HID_REQ_SET_REPORT };

struct hid_device {
	const struct hid_ll_driver *ll_driver;
	void *driver_data;
	struct {
		struct device *parent;
	} dev;
	int bus;
	char name[128], phys[64];
};

struct hid_ll_driver {
	int (*parse)(struct hid_device *hid);
	int (*start)(struct hid_device *hid);
	void (*stop)(struct hid_device *hid);
	int (*open)(struct hid_device *hid);
	void (*close)(struct hid_device *hid);
	int (*output_report)(struct hid_device *hid, u8 *buf, size_t len);
	int (*raw_request)(struct hid_device *hid, unsigned char number, u8 *buf, size_t len,
			   unsigned char type, int request);
};

#define hid_allocate_device()		calloc(1, sizeof(struct hid_device))
#define hid_destroy_device		free
#define hid_add_device(...)		0

static inline int hid_parse_report(struct hid_device *hid, const u8 *descriptor, unsigned int bytes)
{
	return 0;
}

void hid_input_report(struct hid_device *hid, int type, u8 *data, u32 size, int interrupt);
