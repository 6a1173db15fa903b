// SPDX-License-Identifier: GPL-2.0-only
/*
 * The firmware's description of a link: the properties of mddi-host.yaml.
 */

#include <linux/gpio/consumer.h>
#include <linux/log2.h>
#include <linux/property.h>
#include <linux/regulator/consumer.h>
#include <linux/units.h>

#include "core.h"

#define MDDI_DEFAULT_REVERSE_KBPS	50000
#define MDDI_DEFAULT_POWER_DELAY_MS	10
#define MDDI_MAX_POWER_DELAY_MS		1000

/* Leaves @value alone if the property is absent. */
static int mddi_board_number(struct device *dev, const char *name, u32 min, u32 max, u32 *value)
{
	if (!device_property_present(dev, name))
		return 0;

	if (device_property_count_u32(dev, name) != 1 ||
	    device_property_read_u32(dev, name, value))
		return dev_err_probe(dev, -EINVAL, "%s must be one cell, %u to %u\n",
				     name, min, max);

	if (*value < min || *value > max)
		return dev_err_probe(dev, -EINVAL, "%s is %u, but must be %u to %u\n",
				     name, *value, min, max);

	return 0;
}

static int mddi_board_rate(struct mddi_host *host, const char *name, unsigned int default_kbps,
			   unsigned int *rate_kbps)
{
	u32 bps = default_kbps * KILO;
	int ret;

	ret = mddi_board_number(host->dev, name, KILO, host->max_rate_kbps * KILO, &bps);
	*rate_kbps = bps / KILO;

	return ret;
}

int mddi_board_read(struct mddi_host *host, struct mddi_board *board)
{
	struct device *dev = host->dev;
	int ret;

	host->wired_pairs = 1;
	ret = mddi_board_number(dev, "data-pairs", 1, host->max_pairs, &host->wired_pairs);
	if (ret)
		return ret;
	if (!is_power_of_2(host->wired_pairs))
		return dev_err_probe(dev, -EINVAL, "data-pairs is %u, but must be 1, 2, 4 or 8\n",
				     host->wired_pairs);

	ret = mddi_board_rate(host, "max-pair-rate-bps", host->max_rate_kbps,
			      &board->max_rate_kbps);
	if (ret)
		return ret;

	ret = mddi_board_rate(host, "max-reverse-pair-rate-bps", MDDI_DEFAULT_REVERSE_KBPS,
			      &board->max_reverse_kbps);
	if (ret)
		return ret;

	board->power_delay_ms = MDDI_DEFAULT_POWER_DELAY_MS;
	ret = mddi_board_number(dev, "post-power-on-delay-ms", 0, MDDI_MAX_POWER_DELAY_MS,
				&board->power_delay_ms);
	if (ret)
		return ret;

	ret = mddi_board_number(dev, "subframe-rate-hz", MDDI_MIN_SUBFRAME_RATE,
				MDDI_MAX_SUBFRAME_RATE, &board->subframe_rate);
	if (ret)
		return ret;

	board->fast_reverse = device_property_read_bool(dev, "fast-reverse-timing");
	board->non_removable = device_property_read_bool(dev, "non-removable");
	host->timed_wake = device_property_read_bool(dev, "timed-wake-up");

	board->supply = devm_regulator_get(dev, "client");
	if (IS_ERR(board->supply))
		return dev_err_probe(dev, PTR_ERR(board->supply), "cannot get client-supply\n");

	board->detect = devm_gpiod_get_optional(dev, "detect", GPIOD_IN);
	if (IS_ERR(board->detect))
		return dev_err_probe(dev, PTR_ERR(board->detect), "cannot get detect-gpios\n");

	return 0;
}
