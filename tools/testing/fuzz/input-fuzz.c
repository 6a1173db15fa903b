// SPDX-License-Identifier: GPL-2.0-only
/*
 * The keyboard and the pointer. HID gets each good report once and nothing else, and after
 * anything else the device is asked for its state.
 */

#include <linux/hid.h>

#include "rig.h"

#define REPORT_BYTES	8

static struct mddi_driver *driver;
static u8 report[REPORT_BYTES];
static unsigned int reports;

int __mddi_driver_register(struct mddi_driver *drv, struct module *owner)
{
	if (!strcmp(drv->function, rig.mdev.function))
		driver = drv;

	return 0;
}

void mddi_driver_unregister(struct mddi_driver *drv)
{
}

int devm_mddi_register_notifier(struct mddi_device *mdev, struct notifier_block *nb)
{
	return 0;
}

void hid_input_report(struct hid_device *hid, int type, u8 *data, u32 size, int interrupt)
{
	assert(size <= REPORT_BYTES && !memcmp(data, report, size));
	reports++;
}

static void try_report(bool keyboard)
{
	bool foreign = take_rarely();
	unsigned int len = take_usually(keyboard ? 8 : 4, 1);
	enum wire_damage damage = take_damage();
	u8 body[WIRE_MAX_BODY] = {};
	bool good;

	take_bytes(body, len);
	memcpy(report, body, REPORT_BYTES);
	shim_flooded = take_rarely();
	good = !foreign && !damage && !shim_flooded && (keyboard ? len == 8 : in_range(len, 3, 2));

	reports = 0;
	rig_deliver(keyboard != foreign ? WIRE_KEYBOARD : WIRE_POINTER, body, len, damage);
	assert(reports == good);
	assert(rig_send(0) == !good);
}

void fuzz(void)
{
	bool keyboard = take(1) % 2;

	rig_start(0, keyboard ? MDDI_FUNCTION_KEYBOARD : MDDI_FUNCTION_POINTER);
	assert(!shim_module_init() && !driver->probe(&rig.mdev));
	assert(rig_send(-EAGAIN) == 1 && rig_send(0) == 1);

	while (take_more())
		try_report(keyboard);
	shim_module_exit();
}
