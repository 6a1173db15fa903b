/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the bridge chip that a version 1 client is
 *
 * In version 0 none of these changes anything.
 */

#ifndef MDDI_CLIENT_BRIDGE_H
#define MDDI_CLIENT_BRIDGE_H

#include "client.h"

bool mddi_bridge_is_dark(const MddiClient *client);

/* Whether these pixels reach the frame memory. */
bool mddi_bridge_shows(MddiClient *client, const MddiVideo *video);

/* It sees a round-trip packet. Returns whether it answers. */
bool mddi_bridge_measure(MddiClient *client);
bool mddi_bridge_withholds_capability(const MddiClient *client);

/* Whether a quirk makes it see a CRC error in this good packet. */
bool mddi_bridge_trips(MddiClient *client, const uint8_t *packet);

#endif
