/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client
 *
 * It learns of the host only through its supply, the states of the lines and
 * the bytes on them, and it blames nobody.
 */

#ifndef MDDI_CLIENT_H
#define MDDI_CLIENT_H

#include "deskew.h"
#include "function.h"
#include "pixels.h"
#include "receiver.h"
#include "screen.h"

/* The counted wake-up and shutdown (EP 1 629 654, V and the claims). */
#define MDDI_WAKE_SETTLE_PS (200 * MDDI_NS)
#define MDDI_WAKE_HIGH_CYCLES 150
#define MDDI_WAKE_LOW_CYCLES 50
#define MDDI_REQUEST_CYCLES 70
#define MDDI_SLEEP_STROBE_CYCLES 64
#define MDDI_FIRST_WAKE_MBPS 1
#define MDDI_POWER_UP_PS MDDI_MS

/* The timed wake-up (V, VII.A). */
#define MDDI_TIMED_HIGH_MIN_PS (140 * MDDI_US)
#define MDDI_TIMED_HIGH_MAX_PS (160 * MDDI_US)
#define MDDI_TIMED_LOW_MIN_PS (40 * MDDI_US)
#define MDDI_TIMED_LOW_MAX_PS (60 * MDDI_US)
#define MDDI_TIMED_PULSE_PS (70 * MDDI_US)

#define MDDI_BATCHES 16

typedef enum MddiClientState {
    MDDI_CLIENT_OFF,
    /* Powered or reset, and not yet woken. */
    MDDI_CLIENT_NEW,
    MDDI_CLIENT_AWAKE,
    /* It has seen a shutdown packet, and needs the strobe to finish. */
    MDDI_CLIENT_CLOSING,
    MDDI_CLIENT_ASLEEP,
} MddiClientState;

/* A wake-up as it shows on the lines. A timed one has no high cycles. */
typedef struct MddiWake {
    MddiRate rate;
    uint64_t start_ps;
    uint64_t settle_ps; /* with Data0 high and no strobe */
    uint32_t high_cycles, low_cycles;
    bool timed;
} MddiWake;

/* What the client drives when the packet that it is receiving lets it. */
typedef struct MddiReply {
    bool driven;
    size_t size;
    size_t room; /* it drives zeros from @size up to here */
    uint8_t data[MDDI_MAX_WINDOW];
    MDDI_GUARD(data);
} MddiReply;

/* Equal packets that wait for a reverse window. */
typedef struct MddiBatch {
    uint16_t type;
    uint32_t size;
    uint32_t count;
} MddiBatch;

typedef enum MddiRawMode {
    MDDI_RAW_ALONE,
    MDDI_RAW_AFTER_STATUS,
    MDDI_RAW_FLOOD,
} MddiRawMode;

/* Misbehaviour that the fixture asked for. It outlasts the client's power. */
typedef struct MddiMischief {
    uint32_t raw_windows;
    MddiRawMode raw_mode;
    size_t raw_size;
    uint8_t raw[MDDI_MAX_SIZE];
    MDDI_GUARD(raw);
    uint32_t want_windows;
    uint32_t want_bytes;
    size_t capability_size; /* 0 for the true packet */
    uint8_t capability[MDDI_MAX_SIZE];
    MDDI_GUARD(capability);
} MddiMischief;

struct MddiClient {
    MddiEnv *env;
    MddiClientState state;
    uint64_t listens_ps;
    bool was_reset; /* since it gained power */
    unsigned pairs[2]; /* by direction */
    MddiRate rate; /* of the clock that it last recovered */
    MddiRate pixel_rate; /* the same, unless only bursts carry pixels */
    unsigned lanes; /* of a mapped PHY, which share the bits; or 1 */
    MddiDeskew deskew;
    /* The newest bits are at the top. @phase of them are not yet a byte. */
    uint64_t shift;
    unsigned phase;
    MddiReceiver rx;
    uint8_t errors;
    bool behind_window; /* the last packet was an encapsulation */

    /* What the packets that ended at @work_ps have cost the budget. */
    uint64_t work_ps, work;

    MddiScreen screen;
    uint32_t map[MDDI_MAP_ENTRIES];
    MDDI_GUARD(map);
    /* The transparent colour, as a sample. */
    bool keyed;
    uint16_t key_format;
    uint32_t key;
    uint32_t row[MDDI_MAX_SIDE]; /* of a fill */
    MDDI_GUARD(row);

    /* It has seen the start of a calibration sequence. */
    bool calibrating;
    bool ack_owed;
    MddiHandoff ack;
    unsigned acknowledged[2]; /* pairs, by direction; 0 for none */
    uint16_t fault_code;
    uint32_t fault_packets; /* 0 for all */

    bool capability_owed;
    bool capability_changed;
    bool change_untold;
    MddiBatch batches[MDDI_BATCHES];
    unsigned batch_count;
    MddiReply reply;
    MddiMischief mischief;
    void *functions[MDDI_FUNCTIONS]; /* the state of each */
};

static inline const MddiProtocol *mddi_client_protocol(const MddiClient *client)
{
    return client->rx.protocol;
}

/* client.c */
void mddi_client_init(MddiClient *client, MddiEnv *env);

/* Follows a change from @old to the present settings. */
void mddi_client_configure(MddiClient *client, const MddiSettings *old);
void mddi_client_announce_change(MddiClient *client);
void mddi_client_lose_picture(MddiClient *client);

void mddi_client_power(MddiClient *client, bool on);
void mddi_client_reset(MddiClient *client);

/* To Type I in both directions, with no calibration. */
void mddi_client_fall_back(MddiClient *client);

/* It has recognised a wake-up. */
void mddi_client_wake(MddiClient *client);

/* Whether its clock recovery can follow this rate in a wake-up. */
bool mddi_client_follows(const MddiClient *client, MddiRate rate);

/* Whether a timed client takes these times. It may have @asked first. */
bool mddi_client_times_fit(uint64_t high_ps, uint64_t low_ps, bool asked);

/* The lines of a mapped PHY have gone to sleep. */
void mddi_client_sleep(MddiClient *client);

/* The strobe has stopped, @cycles after the last packet. */
void mddi_client_strobe_stopped(MddiClient *client, uint32_t cycles);

static inline bool mddi_client_in_sync(const MddiClient *client)
{
    return client->state == MDDI_CLIENT_AWAKE && client->rx.sync;
}

static inline uint16_t mddi_client_host_code(const MddiClient *client)
{
    return client->state == MDDI_CLIENT_AWAKE &&
           mddi_receiver_believes(&client->rx) ? MDDI_CODE_HOST_BAD_DATA : 0;
}

/* Whether it could ask for service, and whether it has a reason to. */
bool mddi_client_can_ask(const MddiClient *client);
bool mddi_client_has_news(const MddiClient *client);

/* client-capability.c */
MddiCapability mddi_client_capability(const MddiSettings *settings);

/* Its true capability packet, of MDDI_MAX_CAPABILITY_SIZE at most. */
size_t mddi_client_build_capability(const MddiSettings *settings,
                                    uint8_t *packet);

/* client-forward.c */

/* Returns the bytes taken: it stops early if its forward type changes. */
size_t mddi_client_receive(MddiClient *client, const uint8_t *data,
                           size_t size);

/* The lines of a mapped PHY rest. */
void mddi_client_rest(MddiClient *client);

/* The same as mddi_client_receive() for one clock; Data0 is bit 0. */
void mddi_client_clock(MddiClient *client, unsigned levels);

/* As mddi_receiver_skip_fillers(), unless they would not arrive @intact. */
uint64_t mddi_client_skip_fillers(MddiClient *client, size_t size,
                                  uint16_t code, bool intact, uint64_t count);

/* The delay lines in use: none unless all its forward pairs are calibrated. */
const MddiDeskew *mddi_client_deskew(const MddiClient *client);
void mddi_client_calibrate(MddiClient *client, const int64_t *lag_ps);

/* client-draw.c. Returns false for a type that it does not draw with. */
bool mddi_client_draw(MddiClient *client, const uint8_t *packet);

/* client-reverse.c */
uint16_t mddi_client_code(const MddiClient *client);

/* Puts that code, if any, into the status that begins the reply. */
bool mddi_client_mark_status(MddiClient *client);
bool mddi_client_queue(MddiClient *client, const MddiBatch *batch);
uint64_t mddi_client_pending_bytes(const MddiClient *client);
void mddi_client_fill_window(MddiClient *client,
                             const MddiEncapsulation *encap);

/* Type U: makes the reply all but a status, or drops what waits for it. */
void mddi_client_fill_transfer(MddiClient *client, size_t room,
                               bool after_status);
void mddi_client_drop_waiting(MddiClient *client);

#endif
