/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the data-strobe PHY
 */

#ifndef MDDI_DS_PHY_H
#define MDDI_DS_PHY_H

#include "env.h"

/* All that a PHY and a controller know of each other. */
typedef struct MddiPhyPort {
    /* From the PHY. */
    bool locked;
    bool drivers_on;
    uint8_t pairs_on; /* a mask */
    MddiRate rate; /* while @locked */
    /* From the controller. */
    uint8_t pairs_in_use; /* a mask; 0 in hibernation */
    bool changing_state;
    uint64_t busy_until_ps;
} MddiPhyPort;

typedef struct MddiPhy {
    MddiEnv *env;
    MddiPhyPort port;
    uint32_t ctrl, pll, postdiv;
    uint64_t lock_ps;
} MddiPhy;

void mddi_phy_reset(MddiPhy *phy);

/* These return false if no register allows the access. */
bool mddi_phy_read(MddiPhy *phy, uint32_t offset, uint32_t *value);
bool mddi_phy_write(MddiPhy *phy, uint32_t offset, uint32_t value);

/* Does what is due. The next event is at @lock_ps. */
void mddi_phy_update(MddiPhy *phy);

#endif
