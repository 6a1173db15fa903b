/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI client: its loudspeakers and microphone on an audio back end
 *
 * The client plays and records in link time, whatever the back end does, so
 * that the guest sees the same with and without one.
 */

#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/timer.h"
#include "core/audio.h"
#include "mddi-model.h"

#define PERIOD_MS 10
/* What the back end gets at the start, so that a late period is not heard. */
#define HEAD_START_MS 40
/* A back end that is stopped at once keeps the end of the sound to itself. */
#define LINGER_MS 500
#define CHUNK_FRAMES 4096

static void audio_ready(void *opaque, int avail)
{
    /* The timer moves the samples. */
}

static struct audsettings audio_format(uint32_t rate_hz, int channels)
{
    return (struct audsettings) {
        .freq = rate_hz,
        .nchannels = channels,
        .fmt = AUDIO_FORMAT_S16,
        .endianness = AUDIO_HOST_ENDIANNESS,
    };
}

static void audio_play(MddiAudiodev *a)
{
    int16_t frames[CHUNK_FRAMES][2];
    MddiSound sound = mddi_speakers_listen(a->client, frames, CHUNK_FRAMES);
    size_t bytes;

    if (!sound.frames) {
        a->silent_ms = MIN(a->silent_ms + PERIOD_MS, LINGER_MS);
        if (a->silent_ms == LINGER_MS) {
            AUD_set_active_out(a->out, false);
            a->out_hz = 0;
        }
        return;
    }
    if ((a->silent_ms || !a->out_hz) && sound.playing &&
        sound.frames < sound.rate_hz * HEAD_START_MS / 1000) {
        return;
    }
    a->silent_ms = 0;
    if (sound.rate_hz != a->out_hz) {
        struct audsettings format = audio_format(sound.rate_hz, 2);

        a->out = AUD_open_out(&a->card, a->out, "mddi.speakers", a, audio_ready,
                              &format);
        AUD_set_active_out(a->out, true);
        a->out_hz = sound.rate_hz;
    }
    bytes = AUD_write(a->out, frames, sound.frames * sizeof(frames[0]));
    mddi_speakers_heard(a->client, bytes / sizeof(frames[0]));
}

static void audio_record(MddiAudiodev *a)
{
    uint32_t rate_hz = mddi_microphone_rate_hz(a->client);
    int16_t samples[CHUNK_FRAMES];

    if (rate_hz != a->in_hz) {
        struct audsettings format = audio_format(rate_hz, 1);

        if (rate_hz) {
            a->in = AUD_open_in(&a->card, a->in, "mddi.microphone", a,
                                audio_ready, &format);
        }
        AUD_set_active_in(a->in, rate_hz != 0);
        a->in_hz = rate_hz;
    }
    if (rate_hz && a->in) {
        size_t bytes = AUD_read(a->in, samples, sizeof(samples));

        mddi_microphone_speak(a->client, samples, bytes / sizeof(samples[0]));
    }
}

static void audio_tick(void *opaque)
{
    MddiAudiodev *a = opaque;

    mddi_model_run(a->model);
    audio_play(a);
    audio_record(a);
    timer_mod(a->timer, qemu_clock_get_ms(QEMU_CLOCK_VIRTUAL) + PERIOD_MS);
}

void mddi_audiodev_start(MddiAudiodev *a, MddiModel *model, MddiClient *client)
{
    if (!a->card.state) {
        return;
    }
    /* This fails only in looking for a default back end. */
    AUD_register_card("mddi", &a->card, &error_abort);
    a->client = client;
    a->model = model;
    mddi_microphone_go_live(client);
    a->timer = timer_new_ms(QEMU_CLOCK_VIRTUAL, audio_tick, a);
    timer_mod(a->timer, qemu_clock_get_ms(QEMU_CLOCK_VIRTUAL) + PERIOD_MS);
}
