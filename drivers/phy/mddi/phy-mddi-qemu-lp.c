// SPDX-License-Identifier: GPL-2.0-only
/*
 * The low-power signalling that the reference D-PHY and C-PHY share.
 */

#include <linux/math64.h>
#include <linux/time64.h>

#include "phy-mddi-qemu.h"

#define  QPHY_CTRL_FAST		BIT(1)
#define QPHY_LPX		0x20
#define  QPHY_MAX_LPX		0xffff
#define QPHY_TURN		0x24
#define  QPHY_TURN_GO		GENMASK(3, 0)
#define  QPHY_TURN_SURE		GENMASK(7, 4)
#define  QPHY_TURN_GET		GENMASK(11, 8)
#define QPHY_WAKEUP		0x28
#define QPHY_INIT		0x2c

#define QPHY_WAKE_US		1000

/* A bit is a mark and a space. */
#define QPHY_LPX_PER_BIT	2

static u32 qphy_periods(unsigned long hz, u64 time_ps)
{
	return DIV64_U64_ROUND_UP(hz * time_ps, PSEC_PER_SEC);
}

/* The bits or symbols that last at least @time_ps */
u32 mddi_qphy_intervals(const struct qphy *qphy, unsigned int time_ps)
{
	return qphy_periods(qphy->pll.line_hz, time_ps);
}
EXPORT_SYMBOL_GPL(mddi_qphy_intervals);

/* An LPX for a rate, or a rate for an LPX */
static unsigned int qphy_lp_invert(const struct qphy *qphy, unsigned int value)
{
	return DIV_ROUND_UP(DIV_ROUND_UP(qphy->ref_hz, QPHY_LPX_PER_BIT * KILO), value);
}

static void qphy_lp_set_timing(struct qphy *qphy, const struct phy_configure_opts_mipi_dphy *cfg,
			       unsigned int rate_kbps)
{
	u32 lpx = max(qphy_lp_invert(qphy, rate_kbps), qphy_periods(qphy->ref_hz, cfg->lpx));

	regmap_write(qphy->regmap, QPHY_LPX, lpx);
	regmap_write(qphy->regmap, QPHY_TURN, FIELD_PREP(QPHY_TURN_GO, cfg->ta_go / cfg->lpx) |
		     FIELD_PREP(QPHY_TURN_SURE, cfg->ta_sure / cfg->lpx) |
		     FIELD_PREP(QPHY_TURN_GET, cfg->ta_get / cfg->lpx));
	regmap_write(qphy->regmap, QPHY_WAKEUP,
		     qphy_periods(qphy->ref_hz, (u64)cfg->wakeup * MEGA));
	regmap_write(qphy->regmap, QPHY_INIT, qphy_periods(qphy->ref_hz, (u64)cfg->init * MEGA));
	qphy->base.reverse_kbps = qphy_lp_invert(qphy, lpx);
}

/* Returns 1 if the link now has bursts, and 0 if @rate_kbps is too low for them. */
int mddi_qphy_lp_set_rate(struct qphy *qphy, unsigned int rate_kbps, qphy_burst_fn *time_bursts)
{
	unsigned int lanes = phy_get_bus_width(qphy->base.phy);
	struct phy_configure_opts_mipi_dphy cfg;
	struct qphy_pll pll;
	bool fast;
	int ret;

	/* The PLL must be locked even if nothing uses its rate. */
	fast = !mddi_qphy_pll_solve(qphy, rate_kbps, &pll);
	ret = fast ? 0 : mddi_qphy_pll_solve(qphy, qphy->base.caps.max_rate_kbps / 2, &pll);
	ret = ret ?: phy_mipi_dphy_get_default_config_for_hsclk(pll.line_hz, lanes, &cfg);
	ret = ret ?: phy_mipi_dphy_config_validate(&cfg);
	if (ret)
		return ret;

	regmap_clear_bits(qphy->regmap, QPHY_CTRL, QPHY_CTRL_FAST);
	ret = mddi_qphy_pll_set(qphy, &pll);
	if (ret)
		return ret;

	qphy_lp_set_timing(qphy, &cfg, rate_kbps);
	if (!fast) {
		qphy->base.rate_kbps = DIV_ROUND_UP(qphy->base.reverse_kbps, lanes);
		return 0;
	}

	time_bursts(qphy, &cfg);
	regmap_set_bits(qphy->regmap, QPHY_CTRL, QPHY_CTRL_FAST);

	return 1;
}
EXPORT_SYMBOL_GPL(mddi_qphy_lp_set_rate);

int mddi_qphy_lp_init(struct qphy *qphy, struct platform_device *pdev, const struct qphy_kind *kind)
{
	int ret;

	ret = mddi_qphy_init(qphy, pdev, kind);
	if (ret)
		return ret;

	qphy->base.caps.features = MDDI_PHY_REVERSE | MDDI_PHY_TWO_SPEEDS;
	qphy->base.caps.min_rate_kbps = qphy_lp_invert(qphy, QPHY_MAX_LPX);
	qphy->base.caps.wake_us = QPHY_WAKE_US;

	return 0;
}
EXPORT_SYMBOL_GPL(mddi_qphy_lp_init);
