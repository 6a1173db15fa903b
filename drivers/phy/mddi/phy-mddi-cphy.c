// SPDX-License-Identifier: GPL-2.0-only
/*
 * The C-PHY of the MDDI reference controller, with the divided clock recovery of
 * EP 3 345 334; see Documentation/mddi/cphy.rst.
 */

#include <linux/math64.h>
#include <linux/mddi/property.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>

#include "phy-mddi-qemu.h"

#define  CPHY_STATUS_BUSY	BIT(1)
#define  CPHY_STATUS_PASSED	BIT(2)
#define CPHY_PREPARE		0x40
#define CPHY_PREAMBLE		0x44
#define CPHY_POST		0x48
#define CPHY_EXIT		0x4c
#define CPHY_RECOVERY		0x60
#define  CPHY_RECOVERY_DELAY	GENMASK(7, 0)
#define  CPHY_RECOVERY_DIVISOR	GENMASK(9, 8)
#define  CPHY_RECOVERY_OSC	BIT(16)
#define CPHY_TRAIN		0x64
#define  CPHY_TRAIN_FORWARD	1
#define  CPHY_TRAIN_REVERSE	2
#define CPHY_WINDOW		0x68
#define CPHY_REF_COUNT		0x6c
#define CPHY_CLOCK_COUNT	0x70

#define CPHY_PREPARE_PS		38000
#define CPHY_PREAMBLE_SYMBOLS	28
#define CPHY_POST_SYMBOLS	7
#define CPHY_WINDOW_SYMBOLS	2048

#define CPHY_DELAYS		(FIELD_MAX(CPHY_RECOVERY_DELAY) + 1)
#define CPHY_MAX_DIVISOR	4

/* A divisor that works with this many delays is good enough. */
#define CPHY_MARGIN_DELAYS	4

/* Each end of the window may gain or lose a pulse. */
#define CPHY_COUNT_SLACK	2

enum cphy_calibration { CPHY_BY_SYMBOLS, CPHY_BY_OSCILLATOR, CPHY_BY_STEP_BACK };

static const char * const cphy_calibrations[] = {
	[CPHY_BY_SYMBOLS] = "symbols",
	[CPHY_BY_OSCILLATOR] = "oscillator",
	[CPHY_BY_STEP_BACK] = "step-back",
};

/**
 * struct cphy - one C-PHY
 * @qphy: what it shares with the other PHYs
 * @calibration: how to find the delay
 * @divisor: the only divisor to use, or 0
 */
struct cphy {
	struct qphy qphy;
	enum cphy_calibration calibration;
	u32 divisor;
};

/**
 * struct cphy_range - the delays with which a divisor works
 * @divisor: the loop pulses once in this many symbols
 * @first: the shortest delay
 * @count: how many there are
 */
struct cphy_range {
	unsigned int divisor;
	unsigned int first;
	unsigned int count;
};

static const struct qphy_kind cphy_kind = {
	.id = 0x4d444350,
	.min_vco_hz = QPHY_MIN_VCO_HZ,
	.max_vco_hz = QPHY_MAX_VCO_HZ,
	.min_line_hz = 80 * HZ_PER_MHZ,
	.max_line_hz = 1750 * HZ_PER_MHZ,
	.code_bits = 16,
	.code_symbols = 7,
};

static int cphy_train(struct cphy *cphy, u32 direction)
{
	regmap_write(cphy->qphy.regmap, CPHY_TRAIN, direction);

	return mddi_qphy_wait(&cphy->qphy, CPHY_STATUS_BUSY, 0, QPHY_TIMEOUT_US);
}

/* Has the client send a training burst. Returns the symbols in the window. */
static int cphy_listen(struct cphy *cphy, unsigned int divisor, unsigned int delay)
{
	bool by_oscillator = cphy->calibration == CPHY_BY_OSCILLATOR;
	struct qphy *qphy = &cphy->qphy;
	u32 count;
	int ret;

	regmap_write(qphy->regmap, CPHY_RECOVERY, FIELD_PREP(CPHY_RECOVERY_DELAY, delay) |
		     FIELD_PREP(CPHY_RECOVERY_DIVISOR, divisor - 1) |
		     FIELD_PREP(CPHY_RECOVERY_OSC, by_oscillator));
	ret = cphy_train(cphy, CPHY_TRAIN_REVERSE);
	if (ret)
		return ret;

	regmap_read(qphy->regmap, CPHY_REF_COUNT, &count);

	return in_range(count, 1, 2 * CPHY_WINDOW_SYMBOLS) ? count : -ECOMM;
}

/* Returns 1 if the training sequence gets through with this setting. */
static int cphy_passes(struct cphy *cphy, unsigned int divisor, unsigned int delay)
{
	int ret = cphy_listen(cphy, divisor, delay);

	return ret < 0 ? ret : regmap_test_bits(cphy->qphy.regmap, QPHY_STATUS, CPHY_STATUS_PASSED);
}

/*
 * Returns the shortest delay with which the loop gives at most @extra pulses more than
 * it should. It is raised while they come too fast, and lowered otherwise, in halving steps.
 */
static int cphy_find_edge(struct cphy *cphy, unsigned int divisor, int extra)
{
	unsigned int low = 0, high = CPHY_DELAYS;

	while (low < high) {
		unsigned int delay = (low + high) / 2;
		int symbols = cphy_listen(cphy, divisor, delay);
		u32 pulses;

		if (symbols < 0)
			return symbols;

		regmap_read(cphy->qphy.regmap, CPHY_CLOCK_COUNT, &pulses);
		if ((s64)pulses - symbols / divisor > extra)
			low = delay + 1;
		else
			high = delay;
	}

	return low;
}

static int cphy_range_by_counting(struct cphy *cphy, struct cphy_range *range)
{
	int first, end;

	first = cphy_find_edge(cphy, range->divisor, CPHY_COUNT_SLACK);
	if (first < 0)
		return first;

	end = cphy_find_edge(cphy, range->divisor, -CPHY_COUNT_SLACK - 1);
	if (end < 0)
		return end;

	range->first = first;
	range->count = max(end - first, 0);

	return 0;
}

static int cphy_range_by_failing(struct cphy *cphy, struct cphy_range *range)
{
	unsigned int delay;

	for (delay = 0; delay < CPHY_DELAYS; delay++) {
		int ret = cphy_passes(cphy, range->divisor, delay);

		if (ret < 0 || (!ret && range->count))
			return ret;

		if (ret && !range->count++)
			range->first = delay;
	}

	return 0;
}

static int cphy_calibrate(struct cphy *cphy)
{
	bool step_back = cphy->calibration == CPHY_BY_STEP_BACK;
	unsigned int divisor, delay, last = cphy->divisor ?: CPHY_MAX_DIVISOR;
	struct cphy_range best = {};
	int ret;

	for (divisor = cphy->divisor ?: 1; divisor <= last && best.count < CPHY_MARGIN_DELAYS;
	     divisor++) {
		struct cphy_range range = { .divisor = divisor };

		ret = step_back ? cphy_range_by_failing(cphy, &range) :
				  cphy_range_by_counting(cphy, &range);
		if (ret)
			return ret;

		if (range.count > best.count)
			best = range;
	}
	if (!best.count)
		return -ECOMM;

	delay = best.first + (step_back ? best.count - 1 - best.count / 4 : best.count / 2);
	dev_dbg(cphy->qphy.dev, "divisor %u works with %u delays from %u; taking %u\n",
		best.divisor, best.count, best.first, delay);

	/* The core judges the result: one bit error says little about it. */
	ret = cphy_listen(cphy, best.divisor, delay);

	return min(ret, 0);
}

static void cphy_time_bursts(struct qphy *qphy, const struct phy_configure_opts_mipi_dphy *cfg)
{
	const struct reg_sequence timings[] = {
		{ CPHY_PREPARE, mddi_qphy_intervals(qphy, CPHY_PREPARE_PS) },
		{ CPHY_PREAMBLE, CPHY_PREAMBLE_SYMBOLS },
		{ CPHY_POST, CPHY_POST_SYMBOLS },
		{ CPHY_EXIT, mddi_qphy_intervals(qphy, cfg->hs_exit) },
		{ CPHY_WINDOW,
		  div_u64((u64)CPHY_WINDOW_SYMBOLS * qphy->ref_hz, qphy->pll.line_hz) },
	};

	regmap_multi_reg_write(qphy->regmap, timings, ARRAY_SIZE(timings));
	qphy->base.reverse_kbps = qphy->base.rate_kbps;
}

static int cphy_set_rate(struct cphy *cphy, unsigned int rate_kbps)
{
	int ret = mddi_qphy_lp_set_rate(&cphy->qphy, rate_kbps, cphy_time_bursts);

	if (ret <= 0)
		return ret;

	/* Only a client can give the receiver something to calibrate on. */
	if (!cphy->qphy.powered)
		return -EINVAL;

	return cphy_train(cphy, CPHY_TRAIN_FORWARD) ?: cphy_calibrate(cphy);
}

/* Calibrates even if the rate stays the same, since the delays drift. */
static int cphy_set_speed(struct phy *phy, int rate_kbps)
{
	struct cphy *cphy = container_of(to_qphy(phy), struct cphy, qphy);
	unsigned int old_kbps = cphy->qphy.base.rate_kbps;
	int ret;

	ret = cphy_set_rate(cphy, rate_kbps);
	if (ret != -ECOMM || cphy->qphy.base.rate_kbps == old_kbps)
		return ret;

	return cphy_set_rate(cphy, old_kbps) ?: -ECOMM;
}

static const struct phy_ops cphy_ops = {
	.set_speed = cphy_set_speed,
	.power_on = mddi_qphy_power_on,
	.power_off = mddi_qphy_power_off,
	.owner = THIS_MODULE,
};

static int cphy_read_calibration(struct cphy *cphy, struct device *dev)
{
	int ret;

	if (!device_property_present(dev, "qemu,calibration"))
		return 0;

	ret = device_property_match_property_string(dev, "qemu,calibration", cphy_calibrations,
						    ARRAY_SIZE(cphy_calibrations));
	if (ret < 0)
		return dev_err_probe(dev, -EINVAL,
				     "qemu,calibration must be symbols, oscillator or step-back\n");

	cphy->calibration = ret;

	return 0;
}

static int cphy_probe(struct platform_device *pdev)
{
	struct device *dev = &pdev->dev;
	struct cphy *cphy;

	cphy = devm_kzalloc(dev, sizeof(*cphy), GFP_KERNEL);
	if (!cphy)
		return -ENOMEM;

	cphy->qphy.base.caps.max_pairs = 1;

	return cphy_read_calibration(cphy, dev) ?:
	       mddi_property_read(dev, "qemu,recovery-divisor", 1, CPHY_MAX_DIVISOR,
				  &cphy->divisor) ?:
	       mddi_qphy_lp_init(&cphy->qphy, pdev, &cphy_kind) ?:
	       devm_mddi_phy_register(dev, &cphy->qphy.base, &cphy_ops);
}

static const struct of_device_id cphy_of_match[] = {
	{ .compatible = "qemu,mddi-cphy" },
	{ }
};
MODULE_DEVICE_TABLE(of, cphy_of_match);

static struct platform_driver cphy_driver = {
	.driver = {
		.name = "mddi-cphy",
		.of_match_table = cphy_of_match,
	},
	.probe = cphy_probe,
};
module_platform_driver(cphy_driver);

MODULE_DESCRIPTION("MDDI C-PHY driver");
MODULE_LICENSE("GPL");
