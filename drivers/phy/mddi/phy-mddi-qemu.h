/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What the PHYs of the MDDI reference controller share; see Documentation/mddi/phys.rst.
 */

#ifndef _PHY_MDDI_QEMU_H
#define _PHY_MDDI_QEMU_H

#include <linux/bitfield.h>
#include <linux/mddi/phy.h>
#include <linux/phy/phy.h>
#include <linux/platform_device.h>
#include <linux/regmap.h>
#include <linux/units.h>

#define QPHY_ID			0x00
#define QPHY_CTRL		0x04
#define  QPHY_CTRL_POWER	BIT(0)
#define  QPHY_CTRL_PAIRS	GENMASK(15, 8)
#define QPHY_PLL		0x08
#define  QPHY_PLL_PREDIV	GENMASK(7, 0)
#define  QPHY_PLL_MULT		GENMASK(27, 16)
#define QPHY_POSTDIV		0x0c
#define QPHY_UPDATE		0x10
#define QPHY_STATUS		0x14
#define  QPHY_STATUS_LOCKED	BIT(0)

/* The oscillator of all but the data-strobe PHY */
#define QPHY_MIN_VCO_HZ		(700 * HZ_PER_MHZ)
#define QPHY_MAX_VCO_HZ		(2500 * HZ_PER_MHZ)

/* Whatever a PHY waits for may come behind a filler of 40 ms, or a slow packet. */
#define QPHY_TIMEOUT_US		(500 * USEC_PER_MSEC)

/**
 * struct qphy_kind - one kind of PHY
 * @id: the value of its ID register
 * @min_vco_hz: the range of its PLL's oscillator
 * @max_vco_hz: see @min_vco_hz
 * @min_line_hz: the range of bits or symbols on a lane in a second
 * @max_line_hz: see @min_line_hz
 * @code_bits: its line code carries this many bits of a packet in @code_symbols
 * @code_symbols: see @code_bits
 */
struct qphy_kind {
	u32 id;
	unsigned long min_vco_hz;
	unsigned long max_vco_hz;
	unsigned long min_line_hz;
	unsigned long max_line_hz;
	unsigned int code_bits;
	unsigned int code_symbols;
};

/**
 * struct qphy_pll - a setting of the PLL
 * @prediv: the pre-divider
 * @mult: the multiplier
 * @postdiv: the post-divider
 * @line_hz: the result, rounded up
 */
struct qphy_pll {
	unsigned int prediv;
	unsigned int mult;
	unsigned int postdiv;
	unsigned long line_hz;
};

/**
 * struct qphy - one PHY
 * @base: what the host sees of it
 * @kind: what it is
 * @dev: its device
 * @regmap: its registers
 * @clk: its reference clock
 * @ref_hz: the rate of @clk
 * @pll: the present setting
 * @powered: it is on
 */
struct qphy {
	struct mddi_phy base;
	const struct qphy_kind *kind;
	struct device *dev;
	struct regmap *regmap;
	struct clk *clk;
	unsigned long ref_hz;
	struct qphy_pll pll;
	bool powered;
};

static inline struct qphy *to_qphy(struct phy *phy)
{
	return container_of((struct mddi_phy *)phy_get_drvdata(phy), struct qphy, base);
}

/* phy-mddi-qemu-pll.c */
int mddi_qphy_init(struct qphy *qphy, struct platform_device *pdev, const struct qphy_kind *kind);
int mddi_qphy_pll_solve(const struct qphy *qphy, unsigned int rate_kbps, struct qphy_pll *pll);
int mddi_qphy_pll_set(struct qphy *qphy, const struct qphy_pll *pll);
int mddi_qphy_wait(struct qphy *qphy, u32 mask, u32 value, unsigned long timeout_us);
int mddi_qphy_power_on(struct phy *phy);
int mddi_qphy_power_off(struct phy *phy);

/* phy-mddi-qemu-lp.c */
typedef void qphy_burst_fn(struct qphy *qphy, const struct phy_configure_opts_mipi_dphy *cfg);

int mddi_qphy_lp_init(struct qphy *qphy, struct platform_device *pdev,
		      const struct qphy_kind *kind);
int mddi_qphy_lp_set_rate(struct qphy *qphy, unsigned int rate_kbps, qphy_burst_fn *time_bursts);
u32 mddi_qphy_intervals(const struct qphy *qphy, unsigned int time_ps);

#endif
