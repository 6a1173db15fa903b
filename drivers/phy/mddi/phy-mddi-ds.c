// SPDX-License-Identifier: GPL-2.0-only
/*
 * The data-strobe PHY of the MDDI reference controller; see Documentation/mddi/phys.rst.
 */

#include <linux/mod_devicetable.h>
#include <linux/module.h>

#include "phy-mddi-qemu.h"

#define DS_MAX_PAIRS		8

static const struct qphy_kind ds_phy_kind = {
	.id = 0x4d445350,
	.min_vco_hz = 200 * HZ_PER_MHZ,
	.max_vco_hz = 500 * HZ_PER_MHZ,
	.min_line_hz = HZ_PER_KHZ,
	.max_line_hz = 450 * HZ_PER_MHZ,
	.code_bits = 1,
	.code_symbols = 1,
};

static int ds_phy_set_speed(struct phy *phy, int rate_kbps)
{
	struct qphy *qphy = to_qphy(phy);
	struct qphy_pll pll;

	return mddi_qphy_pll_solve(qphy, rate_kbps, &pll) ?: mddi_qphy_pll_set(qphy, &pll);
}

static const struct phy_ops ds_phy_ops = {
	.set_speed = ds_phy_set_speed,
	.power_on = mddi_qphy_power_on,
	.power_off = mddi_qphy_power_off,
	.owner = THIS_MODULE,
};

static int ds_phy_probe(struct platform_device *pdev)
{
	struct qphy *qphy;

	qphy = devm_kzalloc(&pdev->dev, sizeof(*qphy), GFP_KERNEL);
	if (!qphy)
		return -ENOMEM;

	qphy->base.caps.max_pairs = DS_MAX_PAIRS;
	qphy->base.caps.features = MDDI_PHY_REVERSE | MDDI_PHY_ROUND_TRIP | MDDI_PHY_TYPES |
				   MDDI_PHY_FILLERS;

	return mddi_qphy_init(qphy, pdev, &ds_phy_kind) ?:
	       devm_mddi_phy_register(&pdev->dev, &qphy->base, &ds_phy_ops);
}

static const struct of_device_id ds_phy_of_match[] = {
	{ .compatible = "qemu,mddi-ds-phy" },
	{ }
};
MODULE_DEVICE_TABLE(of, ds_phy_of_match);

static struct platform_driver ds_phy_driver = {
	.driver = {
		.name = "mddi-ds-phy",
		.of_match_table = ds_phy_of_match,
	},
	.probe = ds_phy_probe,
};
module_platform_driver(ds_phy_driver);

MODULE_DESCRIPTION("MDDI data-strobe PHY driver");
MODULE_LICENSE("GPL");
