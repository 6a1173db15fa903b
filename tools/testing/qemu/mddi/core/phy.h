/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the PHY of a board
 *
 * Every PHY has the registers and the PLL of phy.c. Data-strobe needs no more,
 * since the link makes its lines. Any other is "mapped": an MddiPhyType makes
 * the lines of both ends, and mapping.c puts packets on it by the rules of
 * Documentation/mddi/phys.rst.
 */

#ifndef MDDI_PHY_H
#define MDDI_PHY_H

#include "timeline.h"

/* The signals between a PHY and a controller. */
typedef struct MddiPhyPort {
    /* From the PHY. */
    bool locked;
    bool drivers_on;
    uint8_t pairs_on; /* a mask */
    MddiRate rate; /* of packet bits on a lane, as of the last lock */
    bool interrupt; /* the controller takes it */
    /* From the controller. */
    MddiState state;
    uint8_t pairs_in_use; /* a mask; 0 in hibernation */
    uint64_t busy_until_ps;
} MddiPhyPort;

/* The bytes of one packet, or of one answer, on the lines. */
typedef struct MddiTransfer {
    uint8_t *bytes;
    size_t size;
    uint8_t type; /* of a packet, as it was sent */
    /* The lead-in begins, the first byte begins, and the last one ends. */
    uint64_t lead_ps, start_ps, end_ps;
    MddiRate rate; /* of packet bits on a lane */
    unsigned lanes;
    /* The bytes must really pass through the line code and the receiver. */
    bool by_wire;
} MddiTransfer;

/*
 * The PHY calls the client itself: mddi_client_wake(), _receive(), _rest() and
 * _sleep(). A mapped PHY must have wake, sleep, begin_packet and carry.
 */
struct MddiPhyType {
    uint32_t id;
    size_t state_size;
    unsigned max_lanes;
    uint32_t ctrl_bits; /* its own, beside POWER and the enables */
    unsigned min_mhz, max_mhz; /* multiplied */
    uint32_t min_line_kbps, max_line_kbps;
    unsigned packet_bits, line_bits; /* the line code's ratio */
    /* The waveform's signals, up to MDDI_MAX_SIGNALS and then NULL. */
    const char *const *signals;

    /* At power-on and at a reset of the machine. Counters must stay. */
    void (*reset)(MddiPhy *phy);
    /* Its own registers. These return false if none allows the access. */
    bool (*read)(MddiPhy *phy, uint32_t offset, uint32_t *value);
    bool (*write)(MddiPhy *phy, uint32_t offset, uint32_t value);
    /* Its own bits of STATUS. */
    uint32_t (*status)(const MddiPhy *phy);
    /* Its own counters and states. */
    void (*visit)(const MddiPhy *phy, MddiValueVisitor *visit, void *opaque);

    /*
     * Does what is due, and follows any change anywhere. It runs before and
     * after the controller, and at @busy_until_ps and @alarm_ps.
     */
    void (*update)(MddiPhy *phy);

    /*
     * Each of these begins a sequence, which lasts until the PHY is no longer
     * busy. None begins on a busy PHY, except sleep on one that is @stopped.
     */
    void (*wake)(MddiPhy *phy);
    void (*sleep)(MddiPhy *phy);
    /* No packet follows the last one at once. It may come on a busy PHY. */
    void (*rest)(MddiPhy *phy);
    /*
     * In place of rest, behind an encapsulation packet's head; NULL without a
     * reverse link and a wake line. See mddi_phy_answer().
     */
    void (*turn)(MddiPhy *phy);

    /* The controller's reset has ended whatever was on the lines. */
    void (*release)(MddiPhy *phy);

    /*
     * A packet begins now; @open says whether it follows another. @t comes
     * filled in for the PLL's rate on all lanes with no lead-in, and the PHY
     * corrects the times, the rate and the lanes.
     */
    void (*begin_packet)(MddiPhy *phy, MddiTransfer *t);
    /*
     * Its last byte has left. The bytes now have the cable's damage, and may be
     * changed. Draws the lead-in and the bytes, and gives the client what it
     * makes of them. Returns false if the PHY added damage of its own.
     */
    bool (*carry)(MddiPhy *phy, MddiTransfer *t);
};

struct MddiPhy {
    MddiEnv *env;
    MddiLink *link;
    const MddiPhyType *type;
    void *state; /* the type's; zeros at first */
    MddiPhyPort port;

    uint32_t ctrl, pll, postdiv;
    /* The line rate of the last lock, and the one that the PLL heads for. */
    MddiRate line_rate, next_rate;
    bool lock_due; /* once the burst has ended */
    uint64_t lock_ps;
    uint64_t retunes; /* times that it took over its dividers */

    /* The type sets these. It is busy until then, and while it is held. */
    uint64_t busy_until_ps;
    bool held;
    /* Packets wait too, and a shutdown goes without its own. */
    bool stopped;
    bool no_bursts; /* all goes as low-power data */
    uint64_t alarm_ps; /* a further time at which to run update */

    /* mapping.c sets these. */
    unsigned lanes; /* as of the last wake-up */
    bool sending; /* from begin_packet up to carry */
    bool open; /* from the end of begin_packet up to rest or turn */
    MddiTransfer packet, answer;
    uint64_t counted_ps, bit_remainder;
};

extern const MddiPhyType mddi_dphy, mddi_cphy, mddi_serdes;

static inline bool mddi_phy_busy(const MddiPhy *phy)
{
    return phy->held || phy->busy_until_ps > phy->env->now_ps;
}

/* phy.c. Fails without memory. */
bool mddi_phy_init(MddiPhy *phy, MddiEnv *env, MddiLink *link);
void mddi_phy_free(MddiPhy *phy);
void mddi_phy_reset(MddiPhy *phy);

/* These return false if no register allows the access. */
bool mddi_phy_read(MddiPhy *phy, uint32_t offset, uint32_t *value);
bool mddi_phy_write(MddiPhy *phy, uint32_t offset, uint32_t value);

/* The PLL loses its lock by itself, and finds it again. */
void mddi_phy_lose_lock(MddiPhy *phy);

uint64_t mddi_phy_next_event(const MddiPhy *phy);
void mddi_phy_update(MddiPhy *phy);

/*
 * mapping.c, for a type's turn: the client begins to send at @start_ps. Returns
 * NULL if it has no answer. The bytes have the cable's damage. The host stores
 * what is in the transfer when the PHY is no longer busy.
 */
MddiTransfer *mddi_phy_answer(MddiPhy *phy, MddiRate rate, uint64_t start_ps);

/* mapping.c, for the controller */
void mddi_mapping_begin_wake(MddiPhy *phy);
void mddi_mapping_begin_sleep(MddiPhy *phy);
void mddi_mapping_rest(MddiPhy *phy);
void mddi_mapping_release(MddiPhy *phy);

/* Returns how long the packet takes. */
uint64_t mddi_mapping_begin_packet(MddiPhy *phy, uint8_t *packet, size_t size);
void mddi_mapping_end_packet(MddiPhy *phy, const uint8_t *packet, size_t size);

/* Ends an encapsulation packet's head, and hands the lane over. */
void mddi_mapping_begin_window(MddiPhy *phy, const uint8_t *packet);

/* Returns how many bytes came. */
size_t mddi_mapping_end_window(MddiPhy *phy, const uint8_t *packet,
                               uint8_t *window);

/* Brings the count of link bits up to @ps. */
void mddi_mapping_count_bits(MddiPhy *phy, uint64_t ps);

#endif
