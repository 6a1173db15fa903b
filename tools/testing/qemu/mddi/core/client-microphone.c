/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * MDDI model: the client's microphone (EP 1 629 654, XVI.P)
 *
 * The time says how many samples wait. They are made when a window takes them.
 */

#include "audio.h"

#define RATE_OFF 255
#define LINEAR_PACKET_SIZE 6 /* with no byte for the coding */
#define KEPT_MS 200
#define VOICE_SAMPLES 16384

enum { LINEAR, MU_LAW, A_LAW };

typedef struct Microphone {
    bool on;
    uint8_t rate, coding;
    uint64_t start_ps;
    /* Samples since then: those that are sent or lost, and those sent. */
    uint64_t used, sent;
    uint64_t starts, lost;
    uint64_t noise;

    bool live;
    uint64_t voice_in, voice_out;
    int16_t voice[VOICE_SAMPLES];
    uint32_t tape[MDDI_TAPE_SAMPLES];
} Microphone;

static Microphone *microphone(const MddiClient *client)
{
    return client->functions[MDDI_F_MICROPHONE];
}

static void add_capability(const MddiSettings *settings, MddiCapability *cap)
{
    cap->microphone_rates = settings->microphone_rates;
}

static void follow(MddiClient *client, MddiFunctionEvent event)
{
    Microphone *m = microphone(client);

    if (event == MDDI_ON_POWER_DOWN || event == MDDI_ON_RESET ||
        !mddi_audio_has_rate(client->env->settings.microphone_rates, m->rate)) {
        m->on = false;
    }
    if (event == MDDI_ON_CLEAR_FAULTS) {
        m->voice_out = m->voice_in;
    }
}

static uint8_t coding_of(const uint8_t *packet)
{
    return mddi_packet_size(packet) > LINEAR_PACKET_SIZE ? packet[4] : LINEAR;
}

static bool receive(MddiClient *client, const uint8_t *packet, bool intact)
{
    const MddiEnv *env = client->env;
    Microphone *m = microphone(client);
    uint8_t rate = packet[3], coding;

    if (mddi_packet_type(packet) != MDDI_AUDIO_RATE ||
        !env->settings.microphone_rates) {
        return false;
    }
    coding = coding_of(packet);
    if (!mddi_audio_has_rate(env->settings.microphone_rates, rate) ||
        coding > A_LAW) {
        m->on = false;
    } else if (!m->on || rate != m->rate || coding != m->coding) {
        m->on = true;
        m->rate = rate;
        m->coding = coding;
        m->start_ps = env->now_ps;
        m->used = m->sent = 0;
        m->noise = ++m->starts << 32 | env->settings.seed;
        m->voice_out = m->live ? m->voice_in : m->voice_out;
    }
    return true;
}

static void judge_packet(MddiJudge *judge, const MddiCapability *cap,
                         const uint8_t *packet)
{
    if (mddi_packet_type(packet) != MDDI_AUDIO_RATE) {
        return;
    }
    if (coding_of(packet) > A_LAW) {
        mddi_violate(judge->env, MDDI_V_PACKET_FIELD,
                     "the microphone's coding was %u", coding_of(packet));
    }
    if (packet[3] != RATE_OFF &&
        !mddi_audio_has_rate(cap ? cap->microphone_rates : UINT16_MAX,
                             packet[3])) {
        mddi_violate(judge->env, MDDI_V_MICROPHONE_RATE,
                     "the microphone lacks rate %u", packet[3]);
    }
}

/* The packet that would take all samples that wait. Older ones are lost. */
static MddiAudio pending(const MddiClient *client)
{
    const MddiSettings *settings = &client->env->settings;
    Microphone *m = microphone(client);
    MddiAudio audio = { .rate = m->rate, .bits = 8 };
    uint64_t taken;

    if (!m->on) {
        return audio;
    }
    if (m->coding == LINEAR) {
        audio.bits = settings->microphone_bits;
        audio.packed = settings->microphone_packed && audio.bits % 8;
    }
    taken = mddi_audio_samples_in(m->rate, client->env->now_ps - m->start_ps);
    audio.count = mddi_min(taken - m->used,
                           mddi_audio_samples_in(m->rate, KEPT_MS * MDDI_MS));
    m->lost += taken - audio.count - m->used;
    m->used = taken - audio.count;
    return audio;
}

static uint64_t waiting(const MddiClient *client)
{
    MddiAudio audio = pending(client);

    return audio.count ? mddi_audio_size(&audio) : 0;
}

static bool never(const MddiClient *client)
{
    return false;
}

static uint32_t next_sample(Microphone *m, unsigned bits)
{
    uint32_t sample = m->live ? MDDI_SILENCE : mddi_random(&m->noise);
    int16_t level;

    if (m->voice_out < m->voice_in) {
        level = m->voice[m->voice_out++ % VOICE_SAMPLES];
        sample = (uint32_t)(level - INT16_MIN) << 16;
    }
    if (m->coding == LINEAR) {
        return sample & UINT32_MAX << (32 - bits);
    }
    level = (int)(sample >> 16) + INT16_MIN;
    sample = m->coding == MU_LAW ? mddi_mu_law(level) : mddi_a_law(level);
    return sample << 24;
}

static size_t fill(MddiClient *client, uint8_t flags, uint8_t *out, size_t room)
{
    Microphone *m = microphone(client);
    MddiAudio audio = pending(client);

    room -= mddi_min(room, MDDI_AUDIO_OVERHEAD);
    audio.count = mddi_min(audio.count, 8 * room / mddi_audio_stride(&audio));
    if (!audio.count) {
        return 0;
    }
    for (size_t i = 0; i < audio.count; i++) {
        m->tape[m->sent++ % MDDI_TAPE_SAMPLES] = next_sample(m, audio.bits);
    }
    m->used += audio.count;
    return mddi_build_audio(out, &audio, m->tape, m->sent - audio.count);
}

uint32_t mddi_microphone_rate_hz(const MddiClient *client)
{
    const Microphone *m = microphone(client);

    return m->on ? mddi_audio_rate_hz(m->rate) : 0;
}

void mddi_microphone_go_live(MddiClient *client)
{
    microphone(client)->live = true;
}

bool mddi_microphone_speak(MddiClient *client, const int16_t *samples,
                           size_t count)
{
    Microphone *m = microphone(client);

    if (m->voice_in - m->voice_out + count > VOICE_SAMPLES) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        m->voice[m->voice_in++ % VOICE_SAMPLES] = samples[i];
    }
    return true;
}

static void visit_values(const MddiClient *client, MddiValueVisitor *visit,
                         void *opaque)
{
    const Microphone *m = microphone(client);

    visit(opaque, "microphone-waiting", pending(client).count);
    visit(opaque, "microphone-lost", m->lost);
    visit(opaque, "microphone-starts", m->starts);
    visit(opaque, "microphone-rate-hz", mddi_microphone_rate_hz(client));
    visit(opaque, "microphone-coding", m->coding);
}

static bool do_say(MddiCall *call)
{
    int16_t samples[MDDI_MAX_WORDS];

    for (size_t i = 0; i < call->count; i++) {
        int64_t level = 0;

        if (!mddi_call_number(call, i, "LEVEL", INT16_MIN, INT16_MAX, &level)) {
            return false;
        }
        samples[i] = level;
    }
    return mddi_microphone_speak(call->client, samples, call->count) ||
           mddi_refuse(call, "at most %u samples can wait", VOICE_SAMPLES);
}

static bool do_sent(MddiCall *call)
{
    const Microphone *m = microphone(call->client);

    return mddi_say_tape(call, m->tape, 0, m->sent, MDDI_TAPE_SAMPLES);
}

static const MddiCommand commands[] = {
    { "microphone-say", do_say, 1, MDDI_MAX_WORDS, " LEVEL..." },
    { "microphone-sent", do_sent, 0, 0, "" },
    { }
};

const MddiFunction mddi_microphone = {
    .state_size = sizeof(Microphone),
    .capability = add_capability,
    .event = follow,
    .receive = receive,
    .judge = judge_packet,
    .waiting = waiting,
    .wakes = never,
    .fill = fill,
    .values = visit_values,
    .commands = commands,
};
