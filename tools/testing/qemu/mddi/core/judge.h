/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: holds any host to the protocol
 *
 * The judge sits at the host's end of the cable. It sees packets before the
 * cable damages them, and keeps track of what the host could have learnt.
 */

#ifndef MDDI_JUDGE_H
#define MDDI_JUDGE_H

#include "client.h"

typedef struct MddiJudge {
    MddiEnv *env;
    /* The last capability packet that reached the host intact. */
    bool told;
    MddiCapability last;
    /* The most that any of them has promised since the last hibernation. */
    MddiCapability promised;
    uint16_t header_version;
    /* The cable has changed, and the host has not measured it since. */
    bool cable_unknown;
    /* The host's switch, not the plug, gave the client its power. */
    bool host_powered;
} MddiJudge;

/* Before the client sees the wake-up. */
void mddi_judge_wake(MddiJudge *judge, const MddiWake *wake,
                     const MddiClient *client);
void mddi_judge_sleep(MddiJudge *judge, uint32_t release_cycles,
                      uint32_t strobe_cycles);
void mddi_judge_forward(MddiJudge *judge, MddiRate rate, const uint8_t *packet,
                        size_t size);

/* The timing of a window in which the client drove the line. */
void mddi_judge_window(MddiJudge *judge, MddiRate rate, unsigned pairs,
                       const MddiEncapsulation *encap);

/* A whole capability packet has reached the host as it was sent. */
void mddi_judge_capability(MddiJudge *judge, const uint8_t *packet);

#endif
