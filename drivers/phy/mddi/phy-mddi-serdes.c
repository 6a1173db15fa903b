// SPDX-License-Identifier: GPL-2.0-only
/*
 * The embedded-clock PHY of the MDDI reference controller, with the in-band change of
 * rate of EP 2 211 524; see Documentation/mddi/serdes.rst.
 */

#include <linux/delay.h>
#include <linux/mddi/property.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>

#include "phy-mddi-qemu.h"

#define  SERDES_CTRL_WATCH_PLL	BIT(1)
#define  SERDES_STATUS_REQUEST	BIT(1)
#define  SERDES_STATUS_SENDING	BIT(2)
#define SERDES_LINE		0x40
#define  SERDES_LINE_DATA	0
#define  SERDES_LINE_HOLD	1
#define  SERDES_LINE_TRAIN	2

#define SERDES_WAKE_US		100
#define SERDES_MAX_NOTICE_US	100000
#define SERDES_MIN_TIMEOUT_US	100
#define SERDES_TIMEOUT_US	10000

/**
 * struct serdes - one embedded-clock PHY
 * @qphy: what it shares with the other PHYs
 * @notice_by_unlock: the PLL's loss of lock gives the notice of a change
 * @notice_us: how long the notice lasts, or 0 for until the client asks for training
 * @timeout_us: the longest wait for the client
 */
struct serdes {
	struct qphy qphy;
	bool notice_by_unlock;
	u32 notice_us;
	u32 timeout_us;
};

static const struct qphy_kind serdes_kind = {
	.id = 0x4d445344,
	.min_vco_hz = QPHY_MIN_VCO_HZ,
	.max_vco_hz = QPHY_MAX_VCO_HZ,
	.min_line_hz = 100 * HZ_PER_MHZ,
	.max_line_hz = 2500 * HZ_PER_MHZ,
	.code_bits = 8,
	.code_symbols = 10,
};

static struct serdes *to_serdes(struct phy *phy)
{
	return container_of(to_qphy(phy), struct serdes, qphy);
}

static int serdes_set_line(struct serdes *serdes, u32 line)
{
	regmap_write(serdes->qphy.regmap, SERDES_LINE, line);

	return mddi_qphy_wait(&serdes->qphy, SERDES_STATUS_SENDING, 0, QPHY_TIMEOUT_US);
}

static int serdes_wait_client(struct serdes *serdes, u32 request)
{
	return mddi_qphy_wait(&serdes->qphy, SERDES_STATUS_REQUEST, request, serdes->timeout_us) ?
	       -ECOMM : 0;
}

static int serdes_end_notice(struct serdes *serdes)
{
	if (!serdes->notice_us)
		return serdes_wait_client(serdes, SERDES_STATUS_REQUEST);

	fsleep(serdes->notice_us);

	return 0;
}

static int serdes_train(struct serdes *serdes)
{
	return serdes_set_line(serdes, SERDES_LINE_TRAIN) ?:
	       serdes_wait_client(serdes, 0) ?:
	       serdes_set_line(serdes, SERDES_LINE_DATA);
}

static int serdes_change(struct serdes *serdes, const struct qphy_pll *pll)
{
	if (serdes->notice_by_unlock)
		return mddi_qphy_pll_set(&serdes->qphy, pll) ?:
		       serdes_end_notice(serdes) ?:
		       serdes_train(serdes);

	return serdes_set_line(serdes, SERDES_LINE_HOLD) ?:
	       serdes_end_notice(serdes) ?:
	       mddi_qphy_pll_set(&serdes->qphy, pll) ?:
	       serdes_train(serdes);
}

static int serdes_set_speed(struct phy *phy, int rate_kbps)
{
	struct serdes *serdes = to_serdes(phy);
	struct qphy *qphy = &serdes->qphy;
	struct qphy_pll pll, old = qphy->pll;
	int ret;

	ret = mddi_qphy_pll_solve(qphy, rate_kbps, &pll);
	if (ret)
		return ret;

	if (!qphy->powered)
		return mddi_qphy_pll_set(qphy, &pll);
	if (pll.line_hz == old.line_hz)
		return 0;

	ret = serdes_change(serdes, &pll);
	if (ret != -ECOMM)
		return ret;

	if (serdes_change(serdes, &old))
		return -ETIMEDOUT;

	dev_warn_ratelimited(qphy->dev, "training at %d kbit/s timed out; back at %u kbit/s\n",
			     rate_kbps, qphy->base.rate_kbps);

	return -ECOMM;
}

static int serdes_calibrate(struct phy *phy)
{
	struct serdes *serdes = to_serdes(phy);
	u32 line;

	/* A change of rate, or a wake-up, may have done it meanwhile. */
	regmap_read(serdes->qphy.regmap, SERDES_LINE, &line);
	if (line == SERDES_LINE_DATA)
		return 0;

	return mddi_qphy_wait(&serdes->qphy, QPHY_STATUS_LOCKED, QPHY_STATUS_LOCKED,
			      QPHY_TIMEOUT_US) ?:
	       serdes_end_notice(serdes) ?:
	       serdes_train(serdes);
}

static int serdes_power_on(struct phy *phy)
{
	regmap_set_bits(to_qphy(phy)->regmap, QPHY_CTRL, SERDES_CTRL_WATCH_PLL);

	return mddi_qphy_power_on(phy);
}

static const struct phy_ops serdes_ops = {
	.set_speed = serdes_set_speed,
	.calibrate = serdes_calibrate,
	.power_on = serdes_power_on,
	.power_off = mddi_qphy_power_off,
	.owner = THIS_MODULE,
};

static int serdes_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct mddi_phy_caps *caps;
	struct serdes *serdes;
	int ret;

	serdes = devm_kzalloc(dev, sizeof(*serdes), GFP_KERNEL);
	if (!serdes)
		return -ENOMEM;

	serdes->notice_by_unlock = device_property_read_bool(dev, "qemu,notice-by-unlock");
	serdes->timeout_us = SERDES_TIMEOUT_US;
	ret = mddi_property_read(dev, "qemu,notice-us", 1, SERDES_MAX_NOTICE_US,
				 &serdes->notice_us) ?:
	      mddi_property_read(dev, "qemu,training-timeout-us", SERDES_MIN_TIMEOUT_US,
				 QPHY_TIMEOUT_US, &serdes->timeout_us) ?:
	      mddi_qphy_init(&serdes->qphy, pdev, &serdes_kind);
	if (ret)
		return ret;

	caps = &serdes->qphy.base.caps;
	caps->features = MDDI_PHY_RETRAINS | MDDI_PHY_FOLLOWS_DEMAND;
	caps->max_pairs = 1;
	caps->wake_us = SERDES_WAKE_US;

	/* Not every reference clock can make the lowest rate exactly. */
	caps->min_rate_kbps += caps->min_rate_kbps / 100;

	return devm_mddi_phy_register(dev, &serdes->qphy.base, &serdes_ops);
}

static const struct of_device_id serdes_of_match[] = {
	{ .compatible = "qemu,mddi-serdes" },
	{ }
};
MODULE_DEVICE_TABLE(of, serdes_of_match);

static struct platform_driver serdes_driver = {
	.driver = {
		.name = "mddi-serdes",
		.of_match_table = serdes_of_match,
	},
	.probe = serdes_probe,
};
module_platform_driver(serdes_driver);

MODULE_DESCRIPTION("MDDI embedded-clock PHY driver");
MODULE_LICENSE("GPL");
