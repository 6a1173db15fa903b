/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: what a client has beside its display
 */

#include <stdlib.h>
#include "client.h"

const MddiFunction *const mddi_functions[MDDI_FUNCTIONS] = {
    [MDDI_F_BRIDGE] = &mddi_bridge,
    [MDDI_F_KEYBOARD] = &mddi_keyboard,
    [MDDI_F_POINTER] = &mddi_pointer,
    [MDDI_F_MICROPHONE] = &mddi_microphone,
    [MDDI_F_PROTECTION] = &mddi_protection,
    [MDDI_F_DATA] = &mddi_data_channel,
    [MDDI_F_USER] = &mddi_user_stream,
    [MDDI_F_CAMERA] = &mddi_camera,
    [MDDI_F_SPEAKERS] = &mddi_speakers,
    [MDDI_F_USB] = &mddi_usb,
};

bool mddi_functions_allocate(MddiClient *client)
{
    for (unsigned i = 0; i < MDDI_FUNCTIONS; i++) {
        client->functions[i] = calloc(1, mddi_functions[i]->state_size);
        if (!client->functions[i]) {
            return false;
        }
    }
    return true;
}

void mddi_functions_free(MddiClient *client)
{
    for (unsigned i = 0; i < MDDI_FUNCTIONS; i++) {
        free(client->functions[i]);
    }
}

void mddi_functions_tell(MddiClient *client, MddiFunctionEvent event)
{
    MDDI_EACH_FUNCTION(f, event) {
        f->event(client, event);
    }
}

bool mddi_functions_receive(MddiClient *client, const uint8_t *packet,
                            bool intact)
{
    bool taken = false;

    MDDI_EACH_FUNCTION(f, receive) {
        taken |= f->receive(client, packet, intact);
    }
    return taken;
}

uint64_t mddi_functions_next_event(const MddiClient *client)
{
    uint64_t next_ps = MDDI_NEVER;

    MDDI_EACH_FUNCTION(f, next_event) {
        next_ps = mddi_min(next_ps, f->next_event(client));
    }
    return mddi_max(next_ps, client->env->now_ps);
}

void mddi_functions_update(MddiClient *client)
{
    MDDI_EACH_FUNCTION(f, update) {
        f->update(client);
    }
}

uint64_t mddi_functions_waiting(const MddiClient *client)
{
    uint64_t bytes = 0;

    MDDI_EACH_FUNCTION(f, waiting) {
        bytes += f->waiting(client);
    }
    return bytes;
}

bool mddi_functions_wake(const MddiClient *client)
{
    for (unsigned i = 0; i < MDDI_FUNCTIONS; i++) {
        const MddiFunction *f = mddi_functions[i];

        if (f->wakes ? f->wakes(client) : f->waiting && f->waiting(client)) {
            return true;
        }
    }
    return false;
}
