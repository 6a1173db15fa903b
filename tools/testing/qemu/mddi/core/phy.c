/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the registers and the PLL that every PHY has
 */

#include <stdlib.h>
#include "phy.h"
#include "regs.h"

#define LOCK_PS (20 * MDDI_US)
#define REFERENCE_MHZ (MDDI_US / MDDI_REFERENCE_PS)

static const MddiPhyType data_strobe = {
    .id = 0x4d445350,
    .max_lanes = MDDI_MAX_PAIRS,
    .min_mhz = 200,
    .max_mhz = 500,
    .min_line_kbps = 1,
    .max_line_kbps = 450000,
    .packet_bits = 1,
    .line_bits = 1,
};

static const MddiPhyType *const types[MDDI_PHYS] = {
    [MDDI_PHY_DS] = &data_strobe,
    [MDDI_PHY_DPHY] = &mddi_dphy,
    [MDDI_PHY_CPHY] = &mddi_cphy,
    [MDDI_PHY_SERDES] = &mddi_serdes,
};

bool mddi_phy_init(MddiPhy *phy, MddiEnv *env, MddiLink *link)
{
    phy->env = env;
    phy->link = link;
    phy->type = types[env->settings.phy];
    if (mddi_is_mapped(&env->settings)) {
        phy->state = calloc(1, phy->type->state_size);
        if (!phy->state) {
            return false;
        }
        link->phy = phy;
        link->no_wake_line = !phy->type->turn;
        link->waveform.names = phy->type->signals;
    }
    phy->line_rate = phy->port.rate = link->mode.rate;
    mddi_phy_reset(phy);
    return true;
}

void mddi_phy_free(MddiPhy *phy)
{
    free(phy->state);
}

static void unlock(MddiPhy *phy)
{
    phy->port.locked = false;
    phy->lock_due = false;
    phy->lock_ps = MDDI_NEVER;
}

void mddi_phy_reset(MddiPhy *phy)
{
    phy->ctrl = 0;
    phy->pll = 0;
    phy->postdiv = 0;
    phy->port.drivers_on = false;
    phy->port.pairs_on = 0;
    phy->port.interrupt = false;
    phy->busy_until_ps = 0;
    phy->held = false;
    phy->stopped = false;
    phy->alarm_ps = MDDI_NEVER;
    unlock(phy);
    if (phy->type->reset) {
        phy->type->reset(phy);
    }
}

void mddi_phy_lose_lock(MddiPhy *phy)
{
    if (phy->port.locked) {
        unlock(phy);
        phy->lock_due = true;
    }
}

static void take_dividers(MddiPhy *phy)
{
    uint64_t pre = phy->pll & 0xff, multiplier = phy->pll >> 16;
    uint64_t product_mhz = REFERENCE_MHZ * multiplier;
    uint64_t divisor = pre * phy->postdiv;
    const MddiPhyType *type = phy->type;

    unlock(phy);
    phy->retunes++;
    if (pre > REFERENCE_MHZ || 2 * pre < REFERENCE_MHZ ||
        product_mhz < type->min_mhz * pre ||
        product_mhz > type->max_mhz * pre ||
        1000 * product_mhz < type->min_line_kbps * divisor ||
        1000 * product_mhz > type->max_line_kbps * divisor) {
        mddi_violate(phy->env, MDDI_V_PLL_RANGE,
                     "the PLL cannot make 20 MHz / %" PRIu64 " x %" PRIu64
                     " / %u", pre, multiplier, phy->postdiv);
    } else if (!mddi_fault_holds(&phy->env->faults, MDDI_FAULT_NO_LOCK)) {
        phy->next_rate = (MddiRate) { MDDI_REFERENCE_PS * divisor, multiplier };
        phy->lock_due = true;
    }
}

static void check_lanes(MddiPhy *phy, unsigned was, unsigned enables)
{
    if (enables & (enables + 1) || enables >> phy->type->max_lanes) {
        mddi_violate(phy->env, MDDI_V_PHY_LANES,
                     "the enables 0x%02x are not the first 1 to %u lanes",
                     enables, phy->type->max_lanes);
    } else if (phy->port.state != MDDI_HIBERNATING && enables & ~was) {
        mddi_violate(phy->env, MDDI_V_PHY_LANES,
                     "the enables became 0x%02x out of hibernation", enables);
    }
}

static void write_ctrl(MddiPhy *phy, uint32_t value)
{
    uint32_t was = phy->ctrl;

    phy->ctrl = mddi_named_bits(phy->env, "the PHY's CTRL", value,
                                0xff01 | phy->type->ctrl_bits);
    phy->port.drivers_on = value & MDDI_PHY_POWER && value & MDDI_PHY_DATA0;
    phy->port.pairs_on = value & MDDI_PHY_POWER ? value >> 8 : 0;
    if (phy->port.pairs_in_use & ~phy->port.pairs_on) {
        mddi_violate(phy->env, MDDI_V_PHY_OFF,
                     "the PHY's CTRL became 0x%x out of hibernation", value);
    }
    if (mddi_is_mapped(&phy->env->settings)) {
        check_lanes(phy, was >> 8, phy->ctrl >> 8);
    }
    if (!(value & MDDI_PHY_POWER)) {
        unlock(phy);
    } else if (!(was & MDDI_PHY_POWER)) {
        take_dividers(phy);
    }
}

static void write_update(MddiPhy *phy, uint32_t value)
{
    if (!mddi_named_bits(phy->env, "UPDATE", value, 1)) {
        return;
    }
    if (phy->port.state == MDDI_WAKING ||
        phy->port.state == MDDI_SHUTTING_DOWN) {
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
        *value = phy->type->id;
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
        *value = phy->port.locked |
                 (phy->type->status ? phy->type->status(phy) : 0);
        return true;
    default:
        return phy->type->read && phy->type->read(phy, offset, value);
    }
}

bool mddi_phy_write(MddiPhy *phy, uint32_t offset, uint32_t value)
{
    switch (offset) {
    case MDDI_PHY_CTRL:
        write_ctrl(phy, value);
        return true;
    case MDDI_PHY_PLL:
        phy->pll = mddi_named_bits(phy->env, "PLL", value, 0x0fff00ff);
        return true;
    case MDDI_PHY_POSTDIV:
        phy->postdiv = mddi_named_bits(phy->env, "POSTDIV", value, 0xfffff);
        return true;
    case MDDI_PHY_UPDATE:
        write_update(phy, value);
        return true;
    default:
        return phy->type->write && phy->type->write(phy, offset, value);
    }
}

uint64_t mddi_phy_next_event(const MddiPhy *phy)
{
    uint64_t now_ps = phy->env->now_ps, ps = phy->lock_ps;

    if (phy->busy_until_ps > now_ps) {
        ps = mddi_min(ps, phy->busy_until_ps);
    }
    return phy->alarm_ps > now_ps ? mddi_min(ps, phy->alarm_ps) : ps;
}

void mddi_phy_update(MddiPhy *phy)
{
    const MddiPhyType *type = phy->type;
    uint64_t now_ps = phy->env->now_ps;

    if (phy->lock_ps <= now_ps) {
        phy->lock_ps = MDDI_NEVER;
        phy->line_rate = phy->next_rate;
        phy->port.rate = (MddiRate) { phy->line_rate.ps * type->line_bits,
                                      phy->line_rate.per * type->packet_bits };
        phy->port.locked = true;
    }
    if (type->update) {
        type->update(phy);
    }
    if (phy->lock_due && !phy->open && phy->busy_until_ps <= now_ps) {
        phy->lock_due = false;
        phy->lock_ps = mddi_max(now_ps, phy->port.busy_until_ps) + LOCK_PS;
    }
}
