/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what a client has beside its display
 *
 * Documentation/mddi/streams.rst defines the packets of these functions.
 */

#ifndef MDDI_FUNCTION_H
#define MDDI_FUNCTION_H

#include "env.h"
#include "packet.h"

typedef struct MddiClient MddiClient;
typedef struct MddiCommand MddiCommand;
typedef struct MddiJudge MddiJudge;

/* In the order in which they get the room of a reverse window. */
typedef enum MddiFunctionId {
    MDDI_F_BRIDGE,
    MDDI_F_KEYBOARD,
    MDDI_F_POINTER,
    MDDI_F_MICROPHONE,
    MDDI_F_PROTECTION,
    MDDI_F_DATA,
    MDDI_F_USER,
    MDDI_F_CAMERA,
    MDDI_F_SPEAKERS,
    /* Last, since it sends what the others have just made. */
    MDDI_F_USB,
    MDDI_FUNCTIONS
} MddiFunctionId;

typedef enum MddiFunctionEvent {
    MDDI_ON_POWER_UP,
    MDDI_ON_POWER_DOWN,
    /* The client has lost its state, but not its power. */
    MDDI_ON_RESET,
    /* The link has gone to sleep. This may come twice in a row. */
    MDDI_ON_SHUTDOWN,
    /* The settings have changed, with or without power. */
    MDDI_ON_SETTINGS,
    /* The fixture's "clear-faults". */
    MDDI_ON_CLEAR_FAULTS,
} MddiFunctionEvent;

/*
 * Each hook may be NULL. They are called whether or not the settings give the
 * client the function. The time is client->env->now_ps.
 */
typedef struct MddiFunction {
    /* Of client->functions[id], which starts as zeros. */
    size_t state_size;

    /* Adds its bits to the capability packet. */
    void (*capability)(const MddiSettings *settings, MddiCapability *cap);
    void (*event)(MddiClient *client, MddiFunctionEvent event);

    /*
     * Sees each forward packet with good parameters, headers too, when it has
     * ended. Without @intact, its data CRC was bad. Returns whether the packet
     * was for this function; one that nobody takes counts as unknown.
     */
    bool (*receive)(MddiClient *client, const uint8_t *packet, bool intact);

    /*
     * Sees each forward packet as the host sent it, if its length suits its
     * type and the client has that type. @cap is the most that the host may
     * rely on, or NULL while it cannot know.
     */
    void (*judge)(MddiJudge *judge, const MddiCapability *cap,
                  const uint8_t *packet);

    /*
     * update() runs at the time that next_event() gave, and must then move
     * that time on. It also runs at many others, so it has to be cheap.
     */
    uint64_t (*next_event)(const MddiClient *client);
    void (*update)(MddiClient *client);

    /* The bytes, of whole packets, that the status asks for. */
    uint64_t (*waiting)(const MddiClient *client);
    /* Whether to wake the link. If NULL, it does so while bytes wait. */
    bool (*wakes)(const MddiClient *client);

    /*
     * Writes whole packets, of @room bytes at most, and returns their size.
     * Runs for every window that the client sees, with a @room of 0 if it may
     * send nothing. @flags are those of the encapsulation packet.
     */
    size_t (*fill)(MddiClient *client, uint8_t flags, uint8_t *out,
                   size_t room);

    /* Its counters and states, for the fixture. */
    void (*values)(const MddiClient *client, MddiValueVisitor *visit,
                   void *opaque);
    /* Its fixture commands (call.h), up to one without a name. */
    const MddiCommand *commands;
} MddiFunction;

/* By MddiFunctionId. */
extern const MddiFunction *const mddi_functions[MDDI_FUNCTIONS];

extern const MddiFunction mddi_bridge, mddi_keyboard, mddi_pointer,
    mddi_microphone, mddi_protection, mddi_data_channel, mddi_user_stream,
    mddi_camera, mddi_speakers, mddi_usb;

/* Runs the next statement for each @f that has @member. */
#define MDDI_EACH_FUNCTION(f, member)                                     \
    for (const MddiFunction *const *at_ = mddi_functions, *f;             \
         at_ < mddi_functions + MDDI_FUNCTIONS; at_++)                    \
        for (f = *at_; f && f->member; f = NULL)

/* Returns false without memory. */
bool mddi_functions_allocate(MddiClient *client);
void mddi_functions_free(MddiClient *client);

/* These call one hook of every function. */
void mddi_functions_tell(MddiClient *client, MddiFunctionEvent event);
bool mddi_functions_receive(MddiClient *client, const uint8_t *packet,
                            bool intact);
uint64_t mddi_functions_next_event(const MddiClient *client);
void mddi_functions_update(MddiClient *client);
uint64_t mddi_functions_waiting(const MddiClient *client);
bool mddi_functions_wake(const MddiClient *client);

#endif
