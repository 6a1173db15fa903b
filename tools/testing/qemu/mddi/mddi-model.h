/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the core on QEMU's clock, for any device
 *
 * QEMU interface of such a device:
 *  + a string property for each entry of mddi_settings[]
 *  + property "audiodev": a back end for the loudspeakers and the microphone
 *  + property "capture": a pcap file to write
 *  + property "chardev": what lies behind the client's data channel
 *  + read-only properties "violations" and "violation-names"
 */

#ifndef HW_MDDI_MODEL_H
#define HW_MDDI_MODEL_H

#include "hw/qdev-properties.h"
#include "hw/qdev-properties-system.h"
#include "core/commands.h"
#include "mddi-audio.h"
#include "mddi-chardev.h"
#include "mddi-console.h"
#include "mddi-files.h"

/* The interface of a device that has an MddiModel. */
#define TYPE_MDDI_MODEL_OWNER "mddi-model-owner"

struct MddiModel {
    DeviceState *owner;
    /* If set, follows every change of the board, and must not make one. */
    void (*changed)(MddiModel *s);

    QEMUTimer *timer;
    MddiAudiodev audio;
    MddiChardev chardev;
    MddiConsole console;
    MddiFiles files;

    /* The board has its own copy from realize on. */
    MddiSettings initial;
    MddiOps ops;
    MddiBoard *board;
};

/* The properties of @state, whose MddiModel is named "model". */
#define DEFINE_MDDI_MODEL_PROPERTIES(state)                     \
    DEFINE_PROP_CHR("chardev", state, model.chardev.backend),   \
    DEFINE_AUDIO_PROPERTIES(state, model.audio.card),           \
    DEFINE_PROP_STRING("capture", state, model.files.capture.path)

/* After the device's properties have been set. */
void mddi_model_class_init(ObjectClass *oc, size_t model_offset);
void mddi_model_init(MddiModel *s, Object *owner);

/*
 * @ops has the device's DMA and lines. Their opaque pointer is @s. This cannot
 * be undone, so the device must not be hotpluggable. Its console keeps it in
 * memory, even if its bus goes on to fail the realize.
 */
bool mddi_model_realize(MddiModel *s, const MddiOps *ops, Error **errp);

MddiModel *mddi_model_of(Object *owner);

/* Brings the MddiModel at @opaque up to the present. */
void mddi_model_run(void *opaque);

/* Sets the timer, after a call that changed the board. */
void mddi_model_schedule(MddiModel *s);

/* A back end changes the model between these, at the present time. */
MddiClient *mddi_model_enter(MddiModel *s);
void mddi_model_leave(MddiModel *s);

/* Runs one of the fixture's commands at the present time. */
bool mddi_model_command(MddiModel *s, char *request, MddiAnswer *answer);

#endif
