// SPDX-License-Identifier: GPL-2.0-only
/*
 * The firmware's description of a link: the properties of mddi-host.yaml.
 */

#include <linux/gpio/consumer.h>
#include <linux/log2.h>
#include <linux/mddi/property.h>
#include <linux/of.h>
#include <linux/regulator/consumer.h>
#include <linux/units.h>

#include "core.h"

#define MDDI_DEFAULT_REVERSE_KBPS	50000
#define MDDI_DEFAULT_POWER_DELAY_MS	10
#define MDDI_MAX_POWER_DELAY_MS		1000
#define MDDI_MAX_LINK_SKEW_PS		1000000
#define MDDI_DEFAULT_FRAME_RATE		60
#define MDDI_MAX_COLOR_BITS		8

/* The properties that mean something only on a PHY with, or without, a feature */
static const struct {
	const char *name;
	unsigned int needs;
	unsigned int excludes;
} mddi_phy_properties[] = {
	{ "client-bits-per-color", .excludes = MDDI_PHY_REVERSE },
	{ "client-frame-rate-hz", .excludes = MDDI_PHY_REVERSE },
	{ "client-height", .excludes = MDDI_PHY_REVERSE },
	{ "client-width", .excludes = MDDI_PHY_REVERSE },
	{ "fast-reverse-timing", MDDI_PHY_ROUND_TRIP },
	{ "link-skew-ps", MDDI_PHY_TYPES },
	{ "max-reverse-pair-rate-bps", MDDI_PHY_ROUND_TRIP },
	{ "subframe-rate-hz", MDDI_PHY_FILLERS },
	{ "timed-wake-up", MDDI_PHY_TYPES },
	{ "wakeup-source", MDDI_PHY_REVERSE },
};

static int mddi_board_check_phy(struct mddi_host *host)
{
	unsigned int i, features = host->caps.features;

	for (i = 0; i < ARRAY_SIZE(mddi_phy_properties); i++)
		if ((mddi_phy_properties[i].needs & ~features ||
		     mddi_phy_properties[i].excludes & features) &&
		    device_property_present(host->dev, mddi_phy_properties[i].name))
			return dev_err_probe(host->dev, -EINVAL,
					     "%s must be absent with this PHY\n",
					     mddi_phy_properties[i].name);

	return 0;
}

static int mddi_board_rate(struct mddi_host *host, const char *name, unsigned int default_kbps,
			   unsigned int *rate_kbps)
{
	u32 bps = default_kbps * KILO;
	int ret;

	ret = mddi_property_read(host->dev, name, host->caps.min_rate_kbps * KILO,
				 host->caps.max_rate_kbps * KILO, &bps);
	*rate_kbps = bps / KILO;

	return ret;
}

static int mddi_board_read_pairs(struct mddi_host *host, struct mddi_board *board)
{
	bool has_types = host->caps.features & MDDI_PHY_TYPES;
	struct device *dev = host->dev;
	u32 skew_ps = 0;
	int ret;

	host->wired_pairs = 1;
	ret = mddi_property_read(dev, "data-pairs", 1, host->caps.max_pairs, &host->wired_pairs) ?:
	      mddi_property_read(dev, "link-skew-ps", 0, MDDI_MAX_LINK_SKEW_PS, &skew_ps) ?:
	      mddi_board_rate(host, "max-pair-rate-bps", host->caps.max_rate_kbps,
			      &board->max_rate_kbps);
	if (ret || !has_types)
		return ret;

	if (!is_power_of_2(host->wired_pairs))
		return dev_err_probe(dev, -EINVAL, "data-pairs is %u, but must be 1, 2, 4 or 8\n",
				     host->wired_pairs);

	board->max_rate_kbps = min(board->max_rate_kbps,
				   mddi_skew_limit_kbps(skew_ps + host->output_skew_ps));

	return 0;
}

static int mddi_board_read_client(struct mddi_host *host, struct mddi_caps *caps)
{
	u32 width = 0, height = 0, frame_rate = MDDI_DEFAULT_FRAME_RATE, bits = MDDI_MAX_COLOR_BITS;
	struct device *dev = host->dev;
	int ret;

	ret = mddi_property_read(dev, "client-width", 1, MDDI_MAX_CLIENT_SIZE, &width) ?:
	      mddi_property_read(dev, "client-height", 1, MDDI_MAX_CLIENT_SIZE, &height) ?:
	      mddi_property_read(dev, "client-frame-rate-hz", 1, U8_MAX, &frame_rate) ?:
	      mddi_property_read(dev, "client-bits-per-color", 1, MDDI_MAX_COLOR_BITS, &bits);
	if (ret)
		return ret;

	if (!width || !height)
		return dev_err_probe(dev, -EINVAL, "client-%s is missing, but must be 1 to %u\n",
				     width ? "height" : "width", MDDI_MAX_CLIENT_SIZE);

	caps->version = host->version;
	caps->min_version = host->version;
	caps->max_rate_kbps = host->caps.max_rate_kbps;
	caps->forward_pairs = 1;
	caps->width = width;
	caps->height = height;
	caps->rgb_bits = FIELD_PREP(MDDI_FORMAT_RED, bits) | FIELD_PREP(MDDI_FORMAT_GREEN, bits) |
			 FIELD_PREP(MDDI_FORMAT_BLUE, bits);
	caps->features = MDDI_FEATURE_PACKED_VIDEO;
	caps->frame_rate = frame_rate;

	return 0;
}

int mddi_board_read(struct mddi_host *host, struct mddi_board *board)
{
	struct device *dev = host->dev;
	struct device_node *chip;
	int ret;

	ret = mddi_board_check_phy(host) ?: mddi_board_read_pairs(host, board);
	if (!ret && !(host->caps.features & MDDI_PHY_REVERSE))
		ret = mddi_board_read_client(host, &board->client);
	if (ret)
		return ret;

	ret = mddi_board_rate(host, "max-reverse-pair-rate-bps", MDDI_DEFAULT_REVERSE_KBPS,
			      &board->max_reverse_kbps);
	if (ret)
		return ret;

	board->power_delay_ms = MDDI_DEFAULT_POWER_DELAY_MS;
	ret = mddi_property_read(dev, "post-power-on-delay-ms", 0, MDDI_MAX_POWER_DELAY_MS,
				 &board->power_delay_ms);
	if (ret)
		return ret;

	ret = mddi_property_read(dev, "subframe-rate-hz", MDDI_MIN_SUBFRAME_RATE,
				 MDDI_MAX_SUBFRAME_RATE, &board->subframe_rate);
	if (ret)
		return ret;

	board->fast_reverse = device_property_read_bool(dev, "fast-reverse-timing");
	board->non_removable = device_property_read_bool(dev, "non-removable");
	host->timed_wake = device_property_read_bool(dev, "timed-wake-up");

	if (host->holds_client) {
		board->non_removable = true;
		board->power_delay_ms = 0;
		return 0;
	}

	chip = of_get_child_by_name(dev->of_node, MDDI_FUNCTION_CLIENT);
	board->has_chip = chip && of_device_is_available(chip);
	of_node_put(chip);
	if (board->has_chip && !mddi_has_registers(mddi_codec_find(host->version)))
		return dev_err_probe(dev, -EINVAL, "client must be absent in protocol version %u\n",
				     host->version);

	board->supply = devm_regulator_get(dev, "client");
	if (IS_ERR(board->supply))
		return dev_err_probe(dev, PTR_ERR(board->supply), "cannot get client-supply\n");

	board->detect = devm_gpiod_get_optional(dev, "detect", GPIOD_IN);
	if (IS_ERR(board->detect))
		return dev_err_probe(dev, PTR_ERR(board->detect), "cannot get detect-gpios\n");

	return 0;
}
