/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the data-strobe PHY
 */

#include "phy.h"
#include "regs.h"

#define PHY_ID 0x4d445350
#define LOCK_PS (20 * MDDI_US)
#define REFERENCE_MHZ (MDDI_US / MDDI_REFERENCE_PS)
#define LONGEST_CLOCK_PS MDDI_MS
#define TOP_MBPS 450

static void unlock(MddiPhy *phy)
{
    phy->port.locked = false;
    phy->lock_ps = MDDI_NEVER;
}

void mddi_phy_reset(MddiPhy *phy)
{
    phy->ctrl = 0;
    phy->pll = 0;
    phy->postdiv = 0;
    phy->port.drivers_on = false;
    phy->port.pairs_on = 0;
    unlock(phy);
}

static void take_dividers(MddiPhy *phy)
{
    uint64_t pre = phy->pll & 0xff, multiplier = phy->pll >> 16;
    MddiRate rate = { MDDI_REFERENCE_PS * pre * phy->postdiv, multiplier };
    uint64_t product_mhz = REFERENCE_MHZ * multiplier;

    unlock(phy);
    if (pre > REFERENCE_MHZ || 2 * pre < REFERENCE_MHZ ||
        product_mhz < 200 * pre || product_mhz > 500 * pre ||
        mddi_rate_above(rate, TOP_MBPS) ||
        rate.ps > LONGEST_CLOCK_PS * rate.per) {
        mddi_violate(phy->env, MDDI_V_PLL_RANGE,
                     "the PLL cannot make 20 MHz / %" PRIu64 " x %" PRIu64
                     " / %u", pre, multiplier, phy->postdiv);
    } else if (!phy->env->faults.no_lock) {
        phy->port.rate = rate;
        phy->lock_ps = mddi_max(phy->env->now_ps, phy->port.busy_until_ps) +
                       LOCK_PS;
    }
}

static void write_ctrl(MddiPhy *phy, uint32_t value)
{
    bool was_powered = phy->ctrl & MDDI_PHY_POWER;

    phy->ctrl = mddi_named_bits(phy->env, "the PHY's CTRL", value, 0xff01);
    phy->port.drivers_on = value & MDDI_PHY_POWER && value & MDDI_PHY_DATA0;
    phy->port.pairs_on = value & MDDI_PHY_POWER ? value >> 8 : 0;
    if (phy->port.pairs_in_use & ~phy->port.pairs_on) {
        mddi_violate(phy->env, MDDI_V_PHY_OFF,
                     "the PHY's CTRL became 0x%x out of hibernation", value);
    }
    if (!(value & MDDI_PHY_POWER)) {
        unlock(phy);
    } else if (!was_powered) {
        take_dividers(phy);
    }
}

static void write_update(MddiPhy *phy, uint32_t value)
{
    if (!mddi_named_bits(phy->env, "UPDATE", value, 1)) {
        return;
    }
    if (phy->port.changing_state) {
        mddi_violate(phy->env, MDDI_V_PHY_UPDATE,
                     "UPDATE came during a wake-up or a shutdown");
    }
    if (phy->ctrl & MDDI_PHY_POWER) {
        take_dividers(phy);
    }
}

bool mddi_phy_read(MddiPhy *phy, uint32_t offset, uint32_t *value)
{
    switch (offset) {
    case MDDI_PHY_ID:
        *value = PHY_ID;
        return true;
    case MDDI_PHY_CTRL:
        *value = phy->ctrl;
        return true;
    case MDDI_PHY_PLL:
        *value = phy->pll;
        return true;
    case MDDI_PHY_POSTDIV:
        *value = phy->postdiv;
        return true;
    case MDDI_PHY_STATUS:
        *value = phy->port.locked;
        return true;
    default:
        return false;
    }
}

bool mddi_phy_write(MddiPhy *phy, uint32_t offset, uint32_t value)
{
    switch (offset) {
    case MDDI_PHY_CTRL:
        write_ctrl(phy, value);
        return true;
    case MDDI_PHY_PLL:
        phy->pll = mddi_named_bits(phy->env, "PLL", value, 0x03ff00ff);
        return true;
    case MDDI_PHY_POSTDIV:
        phy->postdiv = mddi_named_bits(phy->env, "POSTDIV", value, 0xfffff);
        return true;
    case MDDI_PHY_UPDATE:
        write_update(phy, value);
        return true;
    default:
        return false;
    }
}

void mddi_phy_update(MddiPhy *phy)
{
    if (phy->lock_ps <= phy->env->now_ps) {
        phy->lock_ps = MDDI_NEVER;
        phy->port.locked = true;
    }
}
