// SPDX-License-Identifier: GPL-2.0-only
/*
 * The D-PHY of the MDDI reference controller, with the clock-only commands of
 * EP 1 955 470; see Documentation/mddi/dphy.rst.
 */

#include <linux/mddi/property.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>

#include "phy-mddi-qemu.h"

#define DPHY_HS_PREPARE		0x40
#define DPHY_HS_ZERO		0x44
#define DPHY_HS_TRAIL		0x48
#define DPHY_HS_EXIT		0x4c
#define DPHY_CLK_PREPARE	0x50
#define DPHY_CLK_ZERO		0x54
#define DPHY_CLK_PRE		0x58
#define DPHY_CLK_POST		0x5c
#define DPHY_CLK_TRAIL		0x60
#define DPHY_SMALL		0x70
#define DPHY_CLOCKING		0x74
#define  DPHY_CLOCKING_COMMAND	GENMASK(7, 0)
#define  DPHY_CLOCKING_COUNT	GENMASK(31, 16)

#define DPHY_MAX_LANES		4
#define DPHY_MAX_ROUNDING_PS	52

/* Any packet with pixels in it is longer. */
#define DPHY_SMALL_BYTES	24

/* Escape commands, with the first bit highest */
#define DPHY_COMMAND_DATA	0xe1
#define DPHY_COMMAND_SLEEP	0x1e
#define DPHY_COMMAND_UNDEFINED1	0x9f

/* N commands give the client 8N + 3 clocks. */
#define DPHY_COMMAND_CLOCKS	8
#define DPHY_REQUEST_CLOCKS	3
#define DPHY_MAX_CLIENT_CLOCKS	4096

static const struct qphy_kind dphy_kind = {
	.id = 0x4d444450,
	.min_vco_hz = QPHY_MIN_VCO_HZ,
	.max_vco_hz = QPHY_MAX_VCO_HZ,
	.min_line_hz = 80 * HZ_PER_MHZ,
	.max_line_hz = 1500 * HZ_PER_MHZ,
	.code_bits = 1,
	.code_symbols = 1,
};

/* The helper's times count up to 52 UI, each of which it may have rounded down by 1 ps. */
static u32 dphy_intervals(const struct qphy *qphy, unsigned int time_ps)
{
	return mddi_qphy_intervals(qphy, time_ps + DPHY_MAX_ROUNDING_PS);
}

static void dphy_time_bursts(struct qphy *qphy, const struct phy_configure_opts_mipi_dphy *cfg)
{
	const struct reg_sequence timings[] = {
		{ DPHY_HS_PREPARE, dphy_intervals(qphy, cfg->hs_prepare) },
		{ DPHY_HS_ZERO, dphy_intervals(qphy, cfg->hs_zero) },
		{ DPHY_HS_TRAIL, dphy_intervals(qphy, cfg->hs_trail) },
		{ DPHY_HS_EXIT, dphy_intervals(qphy, cfg->hs_exit) },
		{ DPHY_CLK_PREPARE, dphy_intervals(qphy, cfg->clk_prepare) },
		{ DPHY_CLK_ZERO, dphy_intervals(qphy, cfg->clk_zero) },
		{ DPHY_CLK_PRE, cfg->clk_pre },
		{ DPHY_CLK_POST, dphy_intervals(qphy, cfg->clk_post) },
		{ DPHY_CLK_TRAIL, dphy_intervals(qphy, cfg->clk_trail) },
		{ DPHY_SMALL, DPHY_SMALL_BYTES },
	};

	regmap_multi_reg_write(qphy->regmap, timings, ARRAY_SIZE(timings));
}

static int dphy_set_speed(struct phy *phy, int rate_kbps)
{
	int ret = mddi_qphy_lp_set_rate(to_qphy(phy), rate_kbps, dphy_time_bursts);

	return min(ret, 0);
}

/**
 * struct dphy - one D-PHY
 * @qphy: what it shares with the other PHYs
 * @clocking: the value for DPHY_CLOCKING
 */
struct dphy {
	struct qphy qphy;
	u32 clocking;
};

static int dphy_power_on(struct phy *phy)
{
	struct dphy *dphy = container_of(to_qphy(phy), struct dphy, qphy);

	regmap_write(dphy->qphy.regmap, DPHY_CLOCKING, dphy->clocking);

	return mddi_qphy_power_on(phy);
}

static const struct phy_ops dphy_ops = {
	.set_speed = dphy_set_speed,
	.power_on = dphy_power_on,
	.power_off = mddi_qphy_power_off,
	.owner = THIS_MODULE,
};

/* The fewest commands that give @clocks. A request cannot come without one. */
static unsigned int dphy_commands_for(unsigned int clocks)
{
	if (clocks <= DPHY_REQUEST_CLOCKS)
		return !!clocks;

	return DIV_ROUND_UP(clocks - DPHY_REQUEST_CLOCKS, DPHY_COMMAND_CLOCKS);
}

static int dphy_read_clocking(struct dphy *dphy, struct device *dev)
{
	u32 clocks = 0, command = DPHY_COMMAND_UNDEFINED1;
	int ret;

	ret = mddi_property_read(dev, "qemu,client-clocks", 0, DPHY_MAX_CLIENT_CLOCKS, &clocks) ?:
	      mddi_property_read(dev, "qemu,clocking-command", 0, U8_MAX, &command);
	if (ret)
		return ret;

	if (command == DPHY_COMMAND_DATA || command == DPHY_COMMAND_SLEEP)
		return dev_err_probe(dev, -EINVAL,
				     "qemu,clocking-command is %u, but must be 0 to 255 without %u and %u\n",
				     command, DPHY_COMMAND_SLEEP, DPHY_COMMAND_DATA);

	dphy->clocking = FIELD_PREP(DPHY_CLOCKING_COMMAND, command) |
			 FIELD_PREP(DPHY_CLOCKING_COUNT, dphy_commands_for(clocks));

	return 0;
}

static int dphy_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct dphy *dphy;

	dphy = devm_kzalloc(dev, sizeof(*dphy), GFP_KERNEL);
	if (!dphy)
		return -ENOMEM;

	dphy->qphy.base.caps.max_pairs = DPHY_MAX_LANES;

	return dphy_read_clocking(dphy, dev) ?:
	       mddi_qphy_lp_init(&dphy->qphy, pdev, &dphy_kind) ?:
	       devm_mddi_phy_register(dev, &dphy->qphy.base, &dphy_ops);
}

static const struct of_device_id dphy_of_match[] = {
	{ .compatible = "qemu,mddi-dphy" },
	{ }
};
MODULE_DEVICE_TABLE(of, dphy_of_match);

static struct platform_driver dphy_driver = {
	.driver = {
		.name = "mddi-dphy",
		.of_match_table = dphy_of_match,
	},
	.probe = dphy_probe,
};
module_platform_driver(dphy_driver);

MODULE_DESCRIPTION("MDDI D-PHY driver");
MODULE_LICENSE("GPL");
