/* SPDX-License-Identifier: GPL-2.0-only */

struct firmware {
	size_t size;
	const u8 *data;
};

int firmware_request_nowarn(const struct firmware **firmware, const char *name, struct device *dev);
void release_firmware(const struct firmware *firmware);

#define device_property_read_string(...)	(-EINVAL)
#define devm_kasprintf(...)			"fuzz.bin"
