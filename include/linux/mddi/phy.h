/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What a PHY under an MDDI link has to say, beyond the generic PHY framework.
 */

#ifndef _LINUX_MDDI_PHY_H
#define _LINUX_MDDI_PHY_H

#include <linux/bits.h>
#include <linux/phy/phy.h>

/**
 * enum mddi_phy_feature - what a physical layer has or does
 * @MDDI_PHY_REVERSE: a reverse link. Without one, the firmware describes the client.
 * @MDDI_PHY_ROUND_TRIP: the host times reverse windows, from a round trip that it measures
 * @MDDI_PHY_TYPES: a link starts on one pair, and has handoffs and skew calibration
 * @MDDI_PHY_FILLERS: an active link never rests, so it can have periodic sub-frames
 * @MDDI_PHY_RETRAINS: the client may stop the data at any time, and ask for training
 * @MDDI_PHY_FOLLOWS_DEMAND: the rate should be no higher than the functions need
 * @MDDI_PHY_TWO_SPEEDS: short packets may go in a slower way than long ones
 * @MDDI_PHY_OWN_FRAMING: the host makes periodic sub-frames and media frames as it sees
 *	fit, and ignores &mddi_message.media_frame
 * @MDDI_PHY_TELLS_ONCE: only one status tells of a change of capabilities, or of a reset
 */
enum mddi_phy_feature {
	MDDI_PHY_REVERSE = BIT(0),
	MDDI_PHY_ROUND_TRIP = BIT(1),
	MDDI_PHY_TYPES = BIT(2),
	MDDI_PHY_FILLERS = BIT(3),
	MDDI_PHY_RETRAINS = BIT(4),
	MDDI_PHY_FOLLOWS_DEMAND = BIT(5),
	MDDI_PHY_TWO_SPEEDS = BIT(6),
	MDDI_PHY_OWN_FRAMING = BIT(7),
	MDDI_PHY_TELLS_ONCE = BIT(8),
};

/**
 * struct mddi_phy_caps - the limits of a physical layer
 * @features: bits of &enum mddi_phy_feature
 * @max_pairs: data pairs or lanes
 * @min_rate_kbps: lowest rate of packet bits on each of them
 * @max_rate_kbps: highest such rate
 * @wake_us: about how long a wake-up takes, beside what depends on the rate
 */
struct mddi_phy_caps {
	unsigned int features;
	unsigned int max_pairs;
	unsigned int min_rate_kbps;
	unsigned int max_rate_kbps;
	unsigned int wake_us;
};

/**
 * struct mddi_phy - a generic PHY that can carry an MDDI link
 * @phy: the generic PHY
 * @caps: its limits
 * @rate_kbps: the present rate on each pair, rounded up
 * @rounding_bps: by how much
 * @reverse_kbps: the present reverse rate, unless the host times the windows
 *
 * The host gives the pairs in use to phy_set_bus_width(), and then a rate in kbit/s to
 * phy_set_speed(), which acts as &mddi_host_ops.set_rate does. phy_calibrate() answers a
 * request for training.
 */
struct mddi_phy {
	struct phy *phy;
	struct mddi_phy_caps caps;
	unsigned int rate_kbps;
	unsigned int rounding_bps;
	unsigned int reverse_kbps;
};

int devm_mddi_phy_register(struct device *dev, struct mddi_phy *mphy, const struct phy_ops *ops);
struct mddi_phy *devm_mddi_phy_get(struct device *dev);

#endif
