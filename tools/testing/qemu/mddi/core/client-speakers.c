/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's loudspeakers
 *
 * Nothing depends on the moment at which a sample plays, so the buffers are
 * played out when somebody looks.
 */

#include "audio.h"

#define SWITCHED 0x3f /* the channels of an enable packet */
#define FORMAT_RESERVED 0xc0

/* A channel's buffer is the end of its tape. */
#define KEPT_SAMPLES (MDDI_TAPE_SAMPLES - UINT16_MAX - 1)

/* Samples that come after a longer silence are a new stream. */
#define STREAM_GAP_MS 1000

/* A listener who is further behind skips ahead. */
#define LISTENER_SAMPLES 16384

typedef struct Channel {
    uint8_t rate, bits;
    /* Numbers of samples on the tape. */
    uint64_t cleared, heard, played, written;
    bool playing;
    bool ran_dry;
    /* When it last started, and with which sample. */
    uint64_t start_ps, first;
} Channel;

typedef struct Speakers {
    Channel channels[MDDI_AUDIO_CHANNELS];
    uint8_t muted;
    MddiAudio last;
    uint64_t samples, underruns, overruns, starts, peak;
    uint32_t tapes[MDDI_AUDIO_CHANNELS][MDDI_TAPE_SAMPLES];
} Speakers;

static void add_capability(const MddiSettings *settings, MddiCapability *cap)
{
    if (settings->audio_channels) {
        cap->audio_channels = settings->audio_channels;
        cap->audio_rates = settings->audio_rates;
        cap->audio_depth = settings->audio_depth;
        cap->features |= settings->packed_audio ? MDDI_FEATURE_PACKED_AUDIO : 0;
    }
}

/* The sample that is the next to begin, if the buffer has never been empty. */
static uint64_t next_due(const Channel *c, uint64_t now_ps)
{
    return c->first + mddi_audio_samples_in(c->rate, now_ps - c->start_ps) + 1;
}

static Speakers *play_out(const MddiClient *client)
{
    Speakers *s = client->functions[MDDI_F_SPEAKERS];

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        Channel *c = &s->channels[i];
        uint64_t end;

        if (!c->playing) {
            continue;
        }
        end = next_due(c, client->env->now_ps);
        if (end > c->written) {
            end = c->written;
            c->playing = false;
            c->ran_dry = true;
        }
        for (uint64_t n = c->played; s->muted >> i & 1 && n < end; n++) {
            s->tapes[i][n % MDDI_TAPE_SAMPLES] = MDDI_SILENCE;
        }
        s->samples += end - c->played;
        c->played = end;
    }
    return s;
}

static void empty(Channel *c)
{
    c->written = c->played;
    c->playing = false;
    c->ran_dry = false;
}

static void follow(MddiClient *client, MddiFunctionEvent event)
{
    bool lost = event == MDDI_ON_POWER_DOWN || event == MDDI_ON_RESET;
    unsigned kept = lost ? 0 : client->env->settings.audio_channels;
    Speakers *s = play_out(client);

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        if (!(kept >> i & 1)) {
            empty(&s->channels[i]);
        }
    }
    if (lost) {
        s->muted = 0;
    }
}

static void start_channels(MddiClient *client)
{
    Speakers *s = play_out(client);
    bool started = false;

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        Channel *c = &s->channels[i];

        if (!c->playing && c->written > c->played) {
            c->playing = started = true;
            c->start_ps = client->env->now_ps;
            c->first = c->played;
        }
    }
    s->starts += started;
}

static void store(MddiClient *client, unsigned channel, const uint8_t *packet,
                  const MddiAudio *audio)
{
    Speakers *s = client->functions[MDDI_F_SPEAKERS];
    uint64_t depth = client->env->settings.audio_depth, count;
    Channel *c = &s->channels[channel];

    if (audio->rate != c->rate || audio->bits != c->bits) {
        empty(c);
        c->heard = c->played;
        c->rate = audio->rate;
        c->bits = audio->bits;
    }
    if (c->ran_dry && audio->count) {
        s->underruns += next_due(c, client->env->now_ps) - c->played <=
                        mddi_audio_samples_in(c->rate, STREAM_GAP_MS * MDDI_MS);
        c->ran_dry = false;
    }
    count = mddi_min(audio->count,
                     depth - mddi_min(c->written - c->played, depth));
    for (size_t i = 0; i < count; i++) {
        s->tapes[channel][c->written++ % MDDI_TAPE_SAMPLES] =
            mddi_audio_sample(packet, audio, i);
    }
    s->overruns += audio->count - count;
    s->peak = mddi_max(s->peak, c->written - c->played);
}

static bool has_format(const MddiCapability *cap, const MddiAudio *audio)
{
    return audio->bits && mddi_audio_has_rate(cap->audio_rates, audio->rate) &&
           (!audio->packed || cap->features & MDDI_FEATURE_PACKED_AUDIO);
}

static void take_samples(MddiClient *client, const uint8_t *packet)
{
    MddiAudio audio = mddi_parse_audio(packet);
    Speakers *s = play_out(client);
    MddiCapability cap = { };

    add_capability(&client->env->settings, &cap);
    if (!has_format(&cap, &audio) ||
        mddi_audio_size(&audio) != mddi_packet_size(packet)) {
        return;
    }
    s->last = audio;
    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        if ((mddi_audio_speakers(&audio) & cap.audio_channels) >> i & 1) {
            store(client, i, packet, &audio);
        }
    }
}

/* Samples with a bad CRC still play, as XVI.B allows. */
static bool receive(MddiClient *client, const uint8_t *packet, bool intact)
{
    if (!client->env->settings.audio_channels) {
        return false;
    }
    switch (mddi_packet_type(packet)) {
    case MDDI_HEADER:
        start_channels(client);
        return false;
    case MDDI_AUDIO:
        take_samples(client, packet);
        return true;
    case MDDI_AUDIO_ENABLE:
        play_out(client)->muted = ~packet[3] & SWITCHED;
        return true;
    default:
        return false;
    }
}

static void judge_samples(MddiEnv *env, const MddiCapability *cap,
                          const uint8_t *packet)
{
    static const MddiCapability any = {
        .audio_channels = UINT8_MAX,
        .audio_rates = UINT16_MAX,
        .features = MDDI_FEATURE_PACKED_AUDIO,
    };
    MddiAudio audio = mddi_parse_audio(packet);
    unsigned speakers = mddi_audio_speakers(&audio);

    cap = cap ?: &any;
    if (packet[6] & FORMAT_RESERVED) {
        mddi_violate(env, MDDI_V_PACKET_FIELD,
                     "an audio packet's format was 0x%02x", packet[6]);
    } else if (!has_format(cap, &audio)) {
        mddi_violate(env, MDDI_V_AUDIO_FORMAT,
                     "the client lacks format 0x%02x at rate %u", packet[6],
                     audio.rate);
    } else if (mddi_audio_size(&audio) != mddi_packet_size(packet)) {
        mddi_violate(env, MDDI_V_PACKET_LENGTH,
                     "%u samples of format 0x%02x came in %zu bytes",
                     audio.count, packet[6],
                     mddi_packet_size(packet) - MDDI_AUDIO_OVERHEAD);
    }
    if (!(speakers & cap->audio_channels)) {
        mddi_violate(env, MDDI_V_AUDIO_CHANNEL, "the client lacks channel %u",
                     audio.channel);
    }
}

static void judge_packet(MddiJudge *judge, const MddiCapability *cap,
                         const uint8_t *packet)
{
    uint8_t type = mddi_packet_type(packet);

    if (type == MDDI_AUDIO) {
        judge_samples(judge->env, cap, packet);
    } else if (type == MDDI_AUDIO_ENABLE && packet[3] & ~SWITCHED) {
        mddi_violate(judge->env, MDDI_V_PACKET_FIELD,
                     "the mask of audio channels was 0x%02x", packet[3]);
    }
}

static void visit_values(const MddiClient *client, MddiValueVisitor *visit,
                         void *opaque)
{
    const Speakers *s = play_out(client);
    uint64_t buffered = 0;

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        buffered = mddi_max(buffered,
                            s->channels[i].written - s->channels[i].played);
    }
    visit(opaque, "audio-samples", s->samples);
    visit(opaque, "audio-underruns", s->underruns);
    visit(opaque, "audio-overruns", s->overruns);
    visit(opaque, "audio-buffered", buffered);
    visit(opaque, "audio-peak", s->peak);
    visit(opaque, "audio-starts", s->starts);
    visit(opaque, "audio-enabled", ~s->muted & SWITCHED);
    visit(opaque, "audio-rate-hz",
          s->last.bits ? mddi_audio_rate_hz(s->last.rate) : 0);
    visit(opaque, "audio-bits", s->last.bits);
    visit(opaque, "audio-stride", mddi_audio_stride(&s->last));
}

static bool do_played(MddiCall *call)
{
    const Speakers *s = play_out(call->client);
    int64_t i = 0;

    return mddi_call_number(call, 0, "CHANNEL", 0, MDDI_AUDIO_CHANNELS - 1,
                            &i) &&
           mddi_say_tape(call, s->tapes[i], s->channels[i].cleared,
                         s->channels[i].played, KEPT_SAMPLES);
}

static bool do_clear(MddiCall *call)
{
    Speakers *s = play_out(call->client);

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        s->channels[i].cleared = s->channels[i].played;
        s->channels[i].ran_dry = false;
    }
    s->starts = 0;
    s->peak = 0;
    return true;
}

static const MddiCommand commands[] = {
    { "audio-played", do_played, 1, 1, " CHANNEL" },
    { "audio-clear", do_clear, 0, 0, "" },
    { }
};

const MddiFunction mddi_speakers = {
    .state_size = sizeof(Speakers),
    .capability = add_capability,
    .event = follow,
    .receive = receive,
    .judge = judge_packet,
    .values = visit_values,
    .commands = commands,
};

static int16_t mix(const Speakers *s, unsigned side, size_t frame)
{
    /* In halves. The fronts alone pass as they are. */
    static const uint8_t gains[2][MDDI_AUDIO_CHANNELS] = {
        { 2, 0, 1, 0, 1, 1, 1, 0 },
        { 0, 2, 0, 1, 1, 1, 0, 1 },
    };
    int sum = 0;

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        uint64_t n = s->channels[i].heard + frame;

        if (n < s->channels[i].played) {
            int level = s->tapes[i][n % MDDI_TAPE_SAMPLES] >> 16;

            sum += gains[side][i] * (level + INT16_MIN);
        }
    }
    sum /= 2;
    return sum > INT16_MAX ? INT16_MAX : sum < INT16_MIN ? INT16_MIN : sum;
}

MddiSound mddi_speakers_listen(MddiClient *client, int16_t (*frames)[2],
                               size_t most)
{
    Speakers *s = play_out(client);
    MddiSound sound = { };

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        Channel *c = &s->channels[i];

        c->heard = c->played - mddi_min(c->played - c->heard, LISTENER_SAMPLES);
        sound.playing |= c->playing;
        if (c->played - c->heard > sound.frames) {
            sound.frames = c->played - c->heard;
            sound.rate_hz = mddi_audio_rate_hz(c->rate);
        }
    }
    sound.frames = mddi_min(sound.frames, most);
    for (size_t i = 0; i < sound.frames; i++) {
        frames[i][0] = mix(s, 0, i);
        frames[i][1] = mix(s, 1, i);
    }
    return sound;
}

void mddi_speakers_heard(MddiClient *client, size_t frames)
{
    Speakers *s = client->functions[MDDI_F_SPEAKERS];

    for (unsigned i = 0; i < MDDI_AUDIO_CHANNELS; i++) {
        Channel *c = &s->channels[i];

        c->heard = mddi_min(c->heard + frames, c->played);
    }
}
