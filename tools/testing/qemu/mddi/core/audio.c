/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: audio packets (EP 1 629 654, XVI.B) and the codings of samples
 */

#include "audio.h"

#define SIZE_MASK 0x1f
#define PACKED 0x20

uint32_t mddi_audio_rate_hz(uint8_t rate)
{
    static const uint32_t hz[MDDI_AUDIO_RATES] = {
        8000, 16000, 24000, 32000, 40000, 48000, 11025, 22050, 44100,
    };

    return rate < MDDI_AUDIO_RATES ? hz[rate] : 0;
}

bool mddi_audio_has_rate(uint16_t rates, uint8_t rate)
{
    return rate < MDDI_AUDIO_RATES && rates >> rate & 1;
}

uint64_t mddi_audio_samples_in(uint8_t rate, uint64_t ps)
{
    uint64_t hz = mddi_audio_rate_hz(rate);

    return ps / MDDI_SECOND * hz + ps % MDDI_SECOND * hz / MDDI_SECOND;
}

unsigned mddi_audio_stride(const MddiAudio *audio)
{
    return audio->packed ? audio->bits : 8 * mddi_div_up(audio->bits, 8);
}

size_t mddi_audio_size(const MddiAudio *audio)
{
    return MDDI_AUDIO_OVERHEAD +
           mddi_div_up(audio->count * mddi_audio_stride(audio), 8);
}

unsigned mddi_audio_speakers(const MddiAudio *audio)
{
    if (audio->channel == MDDI_AUDIO_FRONTS) {
        return 3;
    }
    return audio->channel < MDDI_AUDIO_CHANNELS ? 1 << audio->channel : 0;
}

MddiAudio mddi_parse_audio(const uint8_t *packet)
{
    return (MddiAudio) {
        .channel = packet[3],
        .count = mddi_get16(packet + 4),
        .bits = packet[6] & SIZE_MASK,
        /* The bit means nothing for whole bytes. */
        .packed = packet[6] & PACKED && packet[6] % 8,
        .rate = packet[7],
    };
}

uint32_t mddi_audio_sample(const uint8_t *packet, const MddiAudio *audio,
                           size_t index)
{
    size_t bit = index * mddi_audio_stride(audio);
    const uint8_t *data = packet + MDDI_AUDIO_DATA + bit / 8;
    uint64_t word = 0;

    for (unsigned i = 0; 8 * i < bit % 8 + audio->bits; i++) {
        word |= (uint64_t)data[i] << 8 * i;
    }
    return word >> bit % 8 << (32 - audio->bits);
}

size_t mddi_build_audio(uint8_t *packet, const MddiAudio *audio,
                        const uint32_t *tape, uint64_t first)
{
    size_t size = mddi_audio_size(audio);

    memset(packet, 0, size);
    packet[3] = audio->channel;
    mddi_put16(packet + 4, audio->count);
    packet[6] = audio->bits | (audio->packed ? PACKED : 0);
    packet[7] = audio->rate;
    for (size_t i = 0; i < audio->count; i++) {
        size_t bit = i * mddi_audio_stride(audio);
        uint8_t *data = packet + MDDI_AUDIO_DATA + bit / 8;
        uint64_t word = tape[(first + i) % MDDI_TAPE_SAMPLES];

        for (word = word >> (32 - audio->bits) << bit % 8; word; word >>= 8) {
            *data++ |= word;
        }
    }
    return mddi_packet_seal(packet, MDDI_AUDIO, size);
}

bool mddi_say_tape(MddiCall *call, const uint32_t *tape, uint64_t first,
                   uint64_t end, uint64_t kept)
{
    uint8_t *out;

    if (end - first > kept) {
        return mddi_refuse(call, "there were %" PRIu64 " samples, and only %"
                           PRIu64 " are kept", end - first, kept);
    }
    out = mddi_call_reserve(call, 4 * (end - first));
    for (uint64_t i = first; out && i < end; i++, out += 4) {
        mddi_put32(out, tape[i % MDDI_TAPE_SAMPLES]);
    }
    return true;
}

/* Which power of two above 128 this has reached, and the next four bits. */
static uint8_t segment_and_step(unsigned magnitude)
{
    unsigned segment = 24 - __builtin_clz(magnitude);

    return segment << 4 | (magnitude >> (segment + 3) & 0xf);
}

uint8_t mddi_mu_law(int16_t sample)
{
    unsigned biased = (sample < 0 ? ~sample : sample) + 132;

    return (sample < 0 ? 0x7f : 0xff) ^
           segment_and_step(mddi_min(biased, INT16_MAX));
}

uint8_t mddi_a_law(int16_t sample)
{
    unsigned magnitude = sample < 0 ? ~sample : sample;

    return (sample < 0 ? 0x55 : 0xd5) ^
           (magnitude < 256 ? magnitude >> 4 : segment_and_step(magnitude));
}
