/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: audio packets (EP 1 629 654, XVI.B), loudspeakers and microphone
 *
 * A sample is unsigned, and lies in the top bits of a word whatever its size.
 */

#ifndef MDDI_AUDIO_H
#define MDDI_AUDIO_H

#include "call.h"

#define MDDI_AUDIO_CHANNELS 8
#define MDDI_AUDIO_FRONTS 254
#define MDDI_AUDIO_RATES 9
#define MDDI_AUDIO_DATA 10 /* offset of the samples */
#define MDDI_AUDIO_OVERHEAD (MDDI_AUDIO_DATA + 2)
#define MDDI_SILENCE 0x80000000

/* The last so many samples of a stream, by their number modulo this. */
#define MDDI_TAPE_SAMPLES (1 << 19)

typedef struct MddiAudio {
    uint8_t channel;
    uint16_t count;
    uint8_t bits;
    bool packed;
    uint8_t rate;
} MddiAudio;

/* audio.c. The rate is 0 for a field that names none. */
uint32_t mddi_audio_rate_hz(uint8_t rate);
bool mddi_audio_has_rate(uint16_t rates, uint8_t rate);

/* The whole sample times in @ps. */
uint64_t mddi_audio_samples_in(uint8_t rate, uint64_t ps);

/* The bits from one sample to the next, and the size of the whole packet. */
unsigned mddi_audio_stride(const MddiAudio *audio);
size_t mddi_audio_size(const MddiAudio *audio);

/* The mask of the loudspeakers that it is for; 0 for a reserved channel. */
unsigned mddi_audio_speakers(const MddiAudio *audio);

MddiAudio mddi_parse_audio(const uint8_t *packet);
uint32_t mddi_audio_sample(const uint8_t *packet, const MddiAudio *audio,
                           size_t index);

/* The samples are those of @tape from number @first on. */
size_t mddi_build_audio(uint8_t *packet, const MddiAudio *audio,
                        const uint32_t *tape, uint64_t first);

/* Replies with samples @first up to @end, or refuses more than @kept. */
bool mddi_say_tape(MddiCall *call, const uint32_t *tape, uint64_t first,
                   uint64_t end, uint64_t kept);

/* ITU-T G.711 */
uint8_t mddi_mu_law(int16_t sample);
uint8_t mddi_a_law(int16_t sample);

/* What a listener has yet to hear. */
typedef struct MddiSound {
    uint32_t rate_hz;
    size_t frames;
    bool playing; /* more will follow */
} MddiSound;

/* client-speakers.c. Mixes up to @most frames to stereo, and keeps them. */
MddiSound mddi_speakers_listen(MddiClient *client, int16_t (*frames)[2],
                               size_t most);
void mddi_speakers_heard(MddiClient *client, size_t frames);

/* client-microphone.c. The rate is 0 while it is off. */
uint32_t mddi_microphone_rate_hz(const MddiClient *client);

/* Someone speaks into it, so it has silence for a background, and no noise. */
void mddi_microphone_go_live(MddiClient *client);

/* Takes all of the samples, or none if too many wait. */
bool mddi_microphone_speak(MddiClient *client, const int16_t *samples,
                           size_t count);

#endif
