/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI client: its loudspeakers and microphone on an audio back end
 */

#ifndef HW_MDDI_AUDIO_H
#define HW_MDDI_AUDIO_H

#include "audio/audio.h"
#include "core/function.h"

typedef struct MddiModel MddiModel;

typedef struct MddiAudiodev {
    QEMUSoundCard card;
    MddiModel *model;
    MddiClient *client;
    QEMUTimer *timer;
    SWVoiceOut *out;
    SWVoiceIn *in;
    /* 0 while the voice is not active. */
    uint32_t out_hz, in_hz;
    unsigned silent_ms;
} MddiAudiodev;

/* Does nothing unless the card has been given a back end. */
void mddi_audiodev_start(MddiAudiodev *a, MddiModel *model, MddiClient *client);

#endif
