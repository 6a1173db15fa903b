// SPDX-License-Identifier: GPL-2.0-only
/*
 * The power and the PLL of each PHY of the MDDI reference controller.
 */

#include <linux/clk.h>
#include <linux/math64.h>
#include <linux/module.h>

#include "phy-mddi-qemu.h"

#define QPHY_MIN_COMPARE_HZ	(1 * HZ_PER_MHZ)
#define QPHY_MAX_COMPARE_HZ	(2 * HZ_PER_MHZ)
#define QPHY_MAX_REF_HZ		(FIELD_MAX(QPHY_PLL_PREDIV) * QPHY_MIN_COMPARE_HZ)

/* Low rates have thousands of post-dividers, and the first few are as good. */
#define QPHY_POSTDIV_TRIES	8

/* Locking takes 20 us. */
#define QPHY_POLL_US		40

static unsigned int qphy_kbps(const struct qphy_kind *kind, unsigned long line_hz)
{
	return DIV_ROUND_UP_ULL((u64)line_hz * kind->code_bits, kind->code_symbols * KILO);
}

static void qphy_pll_try(const struct qphy *qphy, struct qphy_pll *best, u64 line_hz,
			 unsigned int prediv, unsigned int postdiv)
{
	const struct qphy_kind *kind = qphy->kind;
	u64 vco_hz = min_t(u64, line_hz * postdiv, kind->max_vco_hz);
	struct qphy_pll pll = { .prediv = prediv, .postdiv = postdiv };

	pll.mult = div_u64(vco_hz * prediv, qphy->ref_hz);
	vco_hz = div_u64((u64)qphy->ref_hz * pll.mult, prediv);
	pll.line_hz = DIV_ROUND_UP_ULL((u64)qphy->ref_hz * pll.mult, prediv * postdiv);

	if (vco_hz >= kind->min_vco_hz && vco_hz >= (u64)kind->min_line_hz * postdiv &&
	    pll.line_hz > best->line_hz)
		*best = pll;
}

/* Finds the highest rate that is not above the one asked for. */
int mddi_qphy_pll_solve(const struct qphy *qphy, unsigned int rate_kbps, struct qphy_pll *pll)
{
	const struct qphy_kind *kind = qphy->kind;
	u64 line_hz = div_u64((u64)rate_kbps * KILO * kind->code_symbols, kind->code_bits);
	unsigned int prediv, postdiv, i;

	if (line_hz < kind->min_line_hz)
		return -EINVAL;

	line_hz = min_t(u64, line_hz, kind->max_line_hz);
	pll->line_hz = 0;
	postdiv = DIV_ROUND_UP_ULL(kind->min_vco_hz, (u32)line_hz);
	for (prediv = DIV_ROUND_UP(qphy->ref_hz, QPHY_MAX_COMPARE_HZ);
	     prediv <= qphy->ref_hz / QPHY_MIN_COMPARE_HZ; prediv++)
		for (i = 0; i < QPHY_POSTDIV_TRIES; i++)
			qphy_pll_try(qphy, pll, line_hz, prediv, postdiv + i);

	return pll->line_hz ? 0 : -EINVAL;
}
EXPORT_SYMBOL_GPL(mddi_qphy_pll_solve);

/* Waits until the bits of STATUS in @mask have @value. */
int mddi_qphy_wait(struct qphy *qphy, u32 mask, u32 value, unsigned long timeout_us)
{
	u32 status;

	return regmap_read_poll_timeout(qphy->regmap, QPHY_STATUS, status, (status & mask) == value,
					QPHY_POLL_US, timeout_us);
}
EXPORT_SYMBOL_GPL(mddi_qphy_wait);

static int qphy_wait_locked(struct qphy *qphy)
{
	return mddi_qphy_wait(qphy, QPHY_STATUS_LOCKED, QPHY_STATUS_LOCKED, QPHY_TIMEOUT_US);
}

int mddi_qphy_pll_set(struct qphy *qphy, const struct qphy_pll *pll)
{
	qphy->pll = *pll;
	qphy->base.rate_kbps = qphy_kbps(qphy->kind, pll->line_hz);
	qphy->base.rounding_bps = qphy->base.rate_kbps * KILO -
				  div_u64((u64)qphy->ref_hz * pll->mult * qphy->kind->code_bits,
					  pll->prediv * pll->postdiv * qphy->kind->code_symbols);

	regmap_write(qphy->regmap, QPHY_PLL, FIELD_PREP(QPHY_PLL_PREDIV, pll->prediv) |
					     FIELD_PREP(QPHY_PLL_MULT, pll->mult));
	regmap_write(qphy->regmap, QPHY_POSTDIV, pll->postdiv);
	if (!qphy->powered)
		return 0;

	regmap_write(qphy->regmap, QPHY_UPDATE, 1);

	return qphy_wait_locked(qphy);
}
EXPORT_SYMBOL_GPL(mddi_qphy_pll_set);

int mddi_qphy_power_off(struct phy *phy)
{
	struct qphy *qphy = to_qphy(phy);

	regmap_clear_bits(qphy->regmap, QPHY_CTRL, QPHY_CTRL_POWER);
	clk_disable_unprepare(qphy->clk);
	qphy->powered = false;

	return 0;
}
EXPORT_SYMBOL_GPL(mddi_qphy_power_off);

int mddi_qphy_power_on(struct phy *phy)
{
	u32 pairs = FIELD_PREP(QPHY_CTRL_PAIRS, BIT(phy_get_bus_width(phy)) - 1);
	struct qphy *qphy = to_qphy(phy);
	int ret;

	ret = clk_prepare_enable(qphy->clk);
	if (ret)
		return ret;

	regmap_update_bits(qphy->regmap, QPHY_CTRL, QPHY_CTRL_PAIRS | QPHY_CTRL_POWER,
			   pairs | QPHY_CTRL_POWER);
	qphy->powered = true;

	ret = qphy_wait_locked(qphy);
	if (ret)
		mddi_qphy_power_off(phy);

	return ret;
}
EXPORT_SYMBOL_GPL(mddi_qphy_power_on);

static const struct regmap_config qphy_regmap_config = {
	.reg_bits = 32,
	.reg_stride = 4,
	.val_bits = 32,
};

/* Takes the resources of @pdev, and fills in the range of rates. */
int mddi_qphy_init(struct qphy *qphy, struct platform_device *pdev, const struct qphy_kind *kind)
{
	struct device *dev = &pdev->dev;
	void __iomem *regs;
	u32 id;

	qphy->kind = kind;
	qphy->dev = dev;
	qphy->base.caps.min_rate_kbps = qphy_kbps(kind, kind->min_line_hz);
	qphy->base.caps.max_rate_kbps = qphy_kbps(kind, kind->max_line_hz);

	regs = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(regs))
		return PTR_ERR(regs);

	qphy->regmap = devm_regmap_init_mmio(dev, regs, &qphy_regmap_config);
	if (IS_ERR(qphy->regmap))
		return PTR_ERR(qphy->regmap);

	regmap_read(qphy->regmap, QPHY_ID, &id);
	if (id != kind->id)
		return dev_err_probe(dev, -ENODEV, "the PHY's ID is %#x, and not %#x\n", id,
				     kind->id);

	qphy->clk = devm_clk_get(dev, NULL);
	if (IS_ERR(qphy->clk))
		return dev_err_probe(dev, PTR_ERR(qphy->clk), "cannot get the clock\n");

	qphy->ref_hz = clk_get_rate(qphy->clk);
	if (qphy->ref_hz < QPHY_MIN_COMPARE_HZ || qphy->ref_hz > QPHY_MAX_REF_HZ)
		return dev_err_probe(dev, -EINVAL, "the clock is %lu Hz, but must be %lu to %lu\n",
				     qphy->ref_hz, QPHY_MIN_COMPARE_HZ, QPHY_MAX_REF_HZ);

	return 0;
}
EXPORT_SYMBOL_GPL(mddi_qphy_init);

MODULE_DESCRIPTION("Shared code of the MDDI reference controller's PHYs");
MODULE_LICENSE("GPL");
