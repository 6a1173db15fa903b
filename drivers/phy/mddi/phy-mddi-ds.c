// SPDX-License-Identifier: GPL-2.0-only
/*
 * The data-strobe PHY of the MDDI reference controller; see
 * Documentation/mddi/controller.rst.
 *
 * It takes the LVDS options, with the strobe as the differential clock.
 */

#include <linux/bitfield.h>
#include <linux/clk.h>
#include <linux/math64.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>
#include <linux/units.h>

#define DS_ID			0x00
#define  DS_ID_VALUE		0x4d445350
#define DS_CTRL			0x04
#define  DS_CTRL_POWER		BIT(0)
#define  DS_CTRL_PAIRS		GENMASK(15, 8)
#define DS_PLL			0x08
#define  DS_PLL_PREDIV		GENMASK(7, 0)
#define  DS_PLL_MULT		GENMASK(25, 16)
#define DS_POSTDIV		0x0c
#define DS_UPDATE		0x10
#define DS_STATUS		0x14
#define  DS_STATUS_LOCKED	BIT(0)

#define DS_MAX_PAIRS		8
#define DS_BITS_PER_CYCLE	2
#define DS_MIN_BPS		KILO
#define DS_MAX_BPS		(450 * MEGA)
#define DS_MIN_COMPARE_HZ	(1 * HZ_PER_MHZ)
#define DS_MAX_COMPARE_HZ	(2 * HZ_PER_MHZ)
#define DS_MIN_VCO_HZ		(200 * HZ_PER_MHZ)
#define DS_MAX_VCO_HZ		(500 * HZ_PER_MHZ)
#define DS_MAX_REF_HZ		(FIELD_MAX(DS_PLL_PREDIV) * DS_MIN_COMPARE_HZ)

/* Low rates have thousands of post-dividers, and the first few are as good. */
#define DS_POSTDIV_TRIES	8

/* Locking takes 20 us, after a filler that may last 40 ms. */
#define DS_LOCK_POLL_US		40
#define DS_LOCK_TIMEOUT_US	(500 * USEC_PER_MSEC)

struct ds_phy {
	struct regmap *regmap;
	struct clk *clk;
	unsigned long ref_hz;
	bool powered;
};

struct ds_pll {
	unsigned int prediv;
	unsigned int mult;
	unsigned int postdiv;
	unsigned long bps;
};

static void ds_pll_try(struct ds_pll *best, unsigned long ref_hz, unsigned long bps,
		       unsigned int prediv, unsigned int postdiv)
{
	u64 vco_hz = min_t(u64, (u64)bps * postdiv, DS_MAX_VCO_HZ);
	struct ds_pll pll = { .prediv = prediv, .postdiv = postdiv };

	pll.mult = div_u64(vco_hz * prediv, ref_hz);
	vco_hz = div_u64((u64)ref_hz * pll.mult, prediv);
	pll.bps = DIV_ROUND_UP_ULL((u64)ref_hz * pll.mult, prediv * postdiv);

	if (vco_hz >= max(DS_MIN_VCO_HZ, DS_MIN_BPS * postdiv) && pll.bps > best->bps)
		*best = pll;
}

/* Finds the highest rate that is not above the one asked for. */
static int ds_pll_solve(struct ds_phy *ds, const struct phy_configure_opts_lvds *opts,
			struct ds_pll *pll)
{
	unsigned long bps = opts->differential_clk_rate * DS_BITS_PER_CYCLE;
	unsigned int prediv, postdiv, i;

	if (opts->bits_per_lane_and_dclk_cycle != DS_BITS_PER_CYCLE || opts->is_slave ||
	    !in_range(opts->lanes, 1, DS_MAX_PAIRS) || bps < DS_MIN_BPS || bps > DS_MAX_BPS)
		return -EINVAL;

	pll->bps = 0;
	postdiv = DIV_ROUND_UP(DS_MIN_VCO_HZ, bps);
	for (prediv = DIV_ROUND_UP(ds->ref_hz, DS_MAX_COMPARE_HZ);
	     prediv <= ds->ref_hz / DS_MIN_COMPARE_HZ; prediv++)
		for (i = 0; i < DS_POSTDIV_TRIES; i++)
			ds_pll_try(pll, ds->ref_hz, bps, prediv, postdiv + i);

	return pll->bps ? 0 : -EINVAL;
}

static int ds_phy_wait_locked(struct ds_phy *ds)
{
	u32 status;

	return regmap_read_poll_timeout(ds->regmap, DS_STATUS, status, status & DS_STATUS_LOCKED,
					DS_LOCK_POLL_US, DS_LOCK_TIMEOUT_US);
}

static int ds_phy_validate(struct phy *phy, enum phy_mode mode, int submode,
			   union phy_configure_opts *opts)
{
	struct ds_pll pll;
	int ret;

	if (mode != PHY_MODE_LVDS)
		return -EINVAL;

	ret = ds_pll_solve(phy_get_drvdata(phy), &opts->lvds, &pll);
	if (ret)
		return ret;

	/* Rounded up, so that solving for the result finds this setting again */
	opts->lvds.differential_clk_rate = DIV_ROUND_UP(pll.bps, DS_BITS_PER_CYCLE);

	return 0;
}

static int ds_phy_configure(struct phy *phy, union phy_configure_opts *opts)
{
	struct ds_phy *ds = phy_get_drvdata(phy);
	struct ds_pll pll;
	int ret;

	ret = ds_pll_solve(ds, &opts->lvds, &pll);
	if (ret)
		return ret;

	regmap_write(ds->regmap, DS_PLL, FIELD_PREP(DS_PLL_PREDIV, pll.prediv) |
					 FIELD_PREP(DS_PLL_MULT, pll.mult));
	regmap_write(ds->regmap, DS_POSTDIV, pll.postdiv);
	regmap_update_bits(ds->regmap, DS_CTRL, DS_CTRL_PAIRS,
			   FIELD_PREP(DS_CTRL_PAIRS, BIT(opts->lvds.lanes) - 1));
	if (!ds->powered)
		return 0;

	regmap_write(ds->regmap, DS_UPDATE, 1);

	return ds_phy_wait_locked(ds);
}

static int ds_phy_power_off(struct phy *phy)
{
	struct ds_phy *ds = phy_get_drvdata(phy);

	regmap_clear_bits(ds->regmap, DS_CTRL, DS_CTRL_POWER);
	clk_disable_unprepare(ds->clk);
	ds->powered = false;

	return 0;
}

static int ds_phy_power_on(struct phy *phy)
{
	struct ds_phy *ds = phy_get_drvdata(phy);
	int ret;

	ret = clk_prepare_enable(ds->clk);
	if (ret)
		return ret;

	regmap_set_bits(ds->regmap, DS_CTRL, DS_CTRL_POWER);
	ds->powered = true;

	ret = ds_phy_wait_locked(ds);
	if (ret)
		ds_phy_power_off(phy);

	return ret;
}

static const struct phy_ops ds_phy_ops = {
	.validate = ds_phy_validate,
	.configure = ds_phy_configure,
	.power_on = ds_phy_power_on,
	.power_off = ds_phy_power_off,
	.owner = THIS_MODULE,
};

static const struct regmap_config ds_regmap_config = {
	.reg_bits = 32,
	.reg_stride = 4,
	.val_bits = 32,
	.max_register = DS_STATUS,
};

static int ds_phy_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct ds_phy *ds;
	void __iomem *regs;
	struct phy *phy;
	u32 id;

	ds = devm_kzalloc(dev, sizeof(*ds), GFP_KERNEL);
	if (!ds)
		return -ENOMEM;

	regs = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(regs))
		return PTR_ERR(regs);

	ds->regmap = devm_regmap_init_mmio(dev, regs, &ds_regmap_config);
	if (IS_ERR(ds->regmap))
		return PTR_ERR(ds->regmap);

	regmap_read(ds->regmap, DS_ID, &id);
	if (id != DS_ID_VALUE)
		return dev_err_probe(dev, -ENODEV, "unknown PHY %#x\n", id);

	ds->clk = devm_clk_get(dev, NULL);
	if (IS_ERR(ds->clk))
		return dev_err_probe(dev, PTR_ERR(ds->clk), "cannot get the clock\n");

	ds->ref_hz = clk_get_rate(ds->clk);
	if (ds->ref_hz < DS_MIN_COMPARE_HZ || ds->ref_hz > DS_MAX_REF_HZ)
		return dev_err_probe(dev, -EINVAL, "the clock is %lu Hz, but must be %lu to %lu\n",
				     ds->ref_hz, DS_MIN_COMPARE_HZ, DS_MAX_REF_HZ);

	phy = devm_phy_create(dev, NULL, &ds_phy_ops);
	if (IS_ERR(phy))
		return PTR_ERR(phy);

	phy->attrs.max_link_rate = DS_MAX_BPS / MEGA;
	phy_set_drvdata(phy, ds);

	return PTR_ERR_OR_ZERO(devm_of_phy_provider_register(dev, of_phy_simple_xlate));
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
