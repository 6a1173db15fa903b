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

/* How the host is sending. */
typedef struct MddiMode {
    MddiRate rate;
    unsigned pairs[2]; /* by direction */
    uint16_t code; /* in place of CRCs; 0 for none */
    unsigned lanes; /* of a mapped PHY, whose pairs are 1 */
} MddiMode;

/* The sub-frame that the last header began. */
typedef struct MddiSubframe {
    bool begun; /* since the wake-up */
    MddiHeader header;
    MddiRate rate;
    uint32_t left; /* bytes */
    bool first; /* of a periodic run */
    bool had_window;
} MddiSubframe;

struct MddiJudge {
    MddiEnv *env;
    const MddiClient *client;
    /* The last capability packet that reached the host intact. */
    bool told;
    MddiCapability last;
    /* The most that any of them has promised since the last hibernation. */
    MddiCapability promised;
    MddiSubframe subframe;
    /* The pairs, by direction, of an acknowledge that reached the host. */
    unsigned acknowledged[2];
    /* The last packet performed this handoff; 0 pairs if it did not. */
    MddiHandoff performed;
    /* The packet on the wire has zeros for data that could not be read. */
    bool spoilt;
    bool timed_wake_up;
    /* The cable has changed, and the host has not measured it since. */
    bool cable_unknown;
    /* The host's switch, not the plug, gave the client its power. */
    bool host_powered;
};

static inline const MddiProtocol *mddi_judge_protocol(const MddiJudge *judge)
{
    return mddi_protocol(judge->env->settings.protocol);
}

/* Before the client sees the wake-up. */
void mddi_judge_wake(MddiJudge *judge, const MddiWake *wake);
void mddi_judge_sleep(MddiJudge *judge, uint32_t release_cycles,
                      uint32_t strobe_cycles);
void mddi_judge_forward(MddiJudge *judge, const MddiMode *mode,
                        const uint8_t *packet, size_t size);

/* The timing of a window in which the client drove the line. */
void mddi_judge_window(MddiJudge *judge, const MddiMode *mode,
                       const MddiEncapsulation *encap, bool classic,
                       unsigned latency_clocks);

/* A whole packet has reached the host as it was sent. */
void mddi_judge_reverse(MddiJudge *judge, const uint8_t *packet);

/* judge-pixels.c. @cap is NULL while the host cannot know it. */
void mddi_judge_pixels(MddiJudge *judge, const MddiCapability *cap,
                       const uint8_t *packet);

/* judge-v1.c */
void mddi_judge_v1(MddiJudge *judge, const uint8_t *packet);

/* judge-subframes.c. @cap is NULL while the host cannot know it. */
void mddi_judge_subframe(MddiJudge *judge, const MddiMode *mode,
                         const MddiCapability *cap, const uint8_t *packet,
                         size_t size);
void mddi_judge_room(MddiJudge *judge, uint64_t bytes);

#endif
