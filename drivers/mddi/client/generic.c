// SPDX-License-Identifier: GPL-2.0-only
/*
 * A driver for any client chip that a list of register accesses can set up.
 */

#include <linux/delay.h>
#include <linux/firmware.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/regmap.h>

#include "script.h"

#define MDDI_GENERIC_POLL_US	1000

#define MDDI_TOSHIBA		0xd263

/**
 * struct mddi_generic - one chip
 * @client: what the core sees of it
 * @dev: its device
 * @regmap: its registers
 * @name: its firmware file
 * @firmware: the contents, which have been checked
 */
struct mddi_generic {
	struct mddi_client client;
	struct device *dev;
	struct regmap *regmap;
	const char *name;
	const struct firmware *firmware;
};

static int mddi_generic_run(struct mddi_generic *chip, const struct mddi_script_step *step)
{
	u32 first = mddi_script_word(step, 0), value;

	switch (step->op) {
	case MDDI_OP_WRITE:
		return regmap_raw_write(chip->regmap, first, step->words + sizeof(u32),
					(step->count - 1) * sizeof(u32));
	case MDDI_OP_DELAY:
		fsleep(first);
		return 0;
	case MDDI_OP_POLL:
		return regmap_read_poll_timeout(chip->regmap, first, value,
						(value & mddi_script_word(step, 1)) ==
						mddi_script_word(step, 2),
						MDDI_GENERIC_POLL_US, mddi_script_word(step, 3));
	case MDDI_OP_UPDATE:
		return regmap_write_bits(chip->regmap, first, mddi_script_word(step, 1),
					 mddi_script_word(step, 2));
	default:
		return 0;
	}
}

static int mddi_generic_init(struct mddi_client *client)
{
	struct mddi_generic *chip = container_of(client, struct mddi_generic, client);
	struct mddi_script_step step = {};
	int ret = 0;

	while (!ret && mddi_script_next(chip->firmware->data, chip->firmware->size, &step))
		ret = mddi_generic_run(chip, &step);

	/* A link that has gone has its own reason. */
	if (ret && ret != -ENOLINK)
		dev_err_ratelimited(chip->dev, "%s, offset %zu: register %#x: %pe\n", chip->name,
				    step.offset, mddi_script_word(&step, 0), ERR_PTR(ret));

	return ret;
}

static void mddi_generic_release(void *firmware)
{
	release_firmware(firmware);
}

static int mddi_generic_load(struct mddi_generic *chip, struct mddi_device *mdev)
{
	struct mddi_client *client = &chip->client;
	struct mddi_script_step step = {};
	struct device *dev = &mdev->dev;
	const char *flaw;
	size_t offset;
	int ret;

	if (device_property_read_string(dev, "firmware-name", &chip->name))
		chip->name = devm_kasprintf(dev, GFP_KERNEL, "mddi/%04x-%04x.bin",
					    mdev->id.manufacturer, mdev->id.product);
	if (!chip->name)
		return -ENOMEM;

	ret = firmware_request_nowarn(&chip->firmware, chip->name, dev) ?:
	      devm_add_action_or_reset(dev, mddi_generic_release, (void *)chip->firmware);
	if (ret)
		return dev_err_probe(dev, ret, "cannot load %s\n", chip->name);

	flaw = mddi_script_flaw(chip->firmware->data, chip->firmware->size, &offset);
	if (flaw)
		return dev_err_probe(dev, -EINVAL, "%s, offset %zu: %s\n",
				     chip->name, offset, flaw);

	while (mddi_script_next(chip->firmware->data, chip->firmware->size, &step))
		if (step.op == MDDI_OP_WINDOW)
			client->window_regs[client->num_window_regs++] = (struct mddi_window_reg) {
				mddi_script_word(&step, 0), mddi_script_word(&step, 1),
			};

	return 0;
}

static int mddi_generic_probe(struct mddi_device *mdev)
{
	struct mddi_generic *chip;
	int ret;

	chip = devm_kzalloc(&mdev->dev, sizeof(*chip), GFP_KERNEL);
	if (!chip)
		return -ENOMEM;

	chip->dev = &mdev->dev;
	chip->client.init = mddi_generic_init;
	ret = mddi_generic_load(chip, mdev);
	if (ret)
		return ret;

	chip->regmap = devm_mddi_regmap_init(mdev);
	if (IS_ERR(chip->regmap))
		return dev_err_probe(chip->dev, PTR_ERR(chip->regmap),
				     "cannot get the registers\n");

	return devm_mddi_client_register(mdev, &chip->client);
}

static const struct of_device_id mddi_generic_of_match[] = {
	{ .compatible = "mddi-client" },
	{ }
};
MODULE_DEVICE_TABLE(of, mddi_generic_of_match);

static const struct mddi_client_id mddi_generic_ids[] = {
	{ MDDI_TOSHIBA, 0x0000 },
	{ MDDI_TOSHIBA, 0x8722 },
	{ }
};
MODULE_ALIAS_MDDI_CLIENT("d263", "0000");
MODULE_ALIAS_MDDI_CLIENT("d263", "8722");
MODULE_FIRMWARE("mddi/d263-0000.bin");
MODULE_FIRMWARE("mddi/d263-8722.bin");

static struct mddi_driver mddi_generic_driver = {
	.driver = {
		.name = "mddi-client-generic",
		.of_match_table = mddi_generic_of_match,
	},
	.id_table = mddi_generic_ids,
	.probe = mddi_generic_probe,
};
module_mddi_driver(mddi_generic_driver);

MODULE_DESCRIPTION("Driver for MDDI client chips that a firmware file sets up");
MODULE_LICENSE("GPL");
