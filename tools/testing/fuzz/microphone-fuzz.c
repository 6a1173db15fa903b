// SPDX-License-Identifier: GPL-2.0-only
/*
 * The microphone. The buffer holds the top bits of the samples of each sensible packet, in
 * order, and ALSA hears of every period.
 */

#include "audio.h"
#include "rig.h"

#define FIELD_BYTES	5
#define MAX_PERIOD	16
#define MAX_PERIODS	4
#define RATE		0

static struct mddi_audio audio;
static struct snd_pcm_runtime runtime;
static struct snd_pcm_substream substream = { &runtime, &audio };
static u16 samples[MAX_PERIOD * MAX_PERIODS];
static unsigned int recorded;
static bool elapsed;

int mddi_audio_limit_rates(struct snd_pcm_runtime *runtime, const u16 *rates)
{
	return 0;
}

u8 mddi_audio_rate_number(unsigned int rate)
{
	return RATE;
}

void snd_pcm_period_elapsed(struct snd_pcm_substream *substream)
{
	/* It calls the pointer callback. */
	assert(!audio.lock.held);
	elapsed = true;
}

static bool control_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	return !mddi_capture_tell(&audio.capture, batch);
}

static const struct mddi_stream_ops control_ops = { .fill = control_fill };

static void record(const u8 *data, unsigned int count, unsigned int bits, unsigned int step)
{
	unsigned int i;

	for (i = 0; i < count; i++) {
		u64 sample = wire_bits(data, i * step, bits);

		sample = sample << runtime.sample_bits >> bits;
		if (runtime.format == SNDRV_PCM_FORMAT_S16_LE)
			sample ^= 0x8000;
		samples[recorded++ % runtime.buffer_size] = sample;
	}
}

static void try_packet(bool listening)
{
	bool linear = !audio.capture.setting.microphone.coding;
	unsigned int i, period = recorded / runtime.period_size;
	unsigned int bits, step, count, len;
	u8 body[FIELD_BYTES + WIRE_MAX_BODY];
	enum wire_damage damage = take_damage();
	bool valid;

	body[0] = take_usually(0, 1);
	count = take_usually(take(1) % runtime.buffer_size, 2);
	put_unaligned_le16(count, body + 1);
	body[3] = take_usually(linear ? take(1) : 8, 1);
	body[4] = take_usually(RATE, 1);
	bits = body[3] % 32;
	step = body[3] & 32 ? bits : round_up(bits, 8);
	len = take_usually(DIV_ROUND_UP(count * step, 8), 1);
	take_bytes(body + FIELD_BYTES, len);

	valid = !body[0] && bits && (linear || bits == 8) && body[4] == RATE &&
		count < runtime.buffer_size && len == DIV_ROUND_UP(count * step, 8);
	listening &= damage != WIRE_BAD_FIELDS;
	if (listening && valid)
		record(body + FIELD_BYTES, count, bits, step);

	elapsed = false;
	assert(rig_deliver(WIRE_AUDIO, body, FIELD_BYTES + len, damage) == (valid || !listening));
	assert(elapsed == (recorded / runtime.period_size != period));
	assert(mddi_capture_ops.pointer(&substream) == recorded % runtime.buffer_size);
	for (i = 0; i < min(recorded, runtime.buffer_size); i++)
		assert(samples[i] == (runtime.sample_bits == 8 ? runtime.dma_area[i] :
				      get_unaligned_le16(runtime.dma_area + 2 * i)));
}

void fuzz(void)
{
	struct snd_pcm_hw_params params = { take(1) % SHIM_PCM_FORMATS, mddi_audio_rate(RATE) };
	const struct snd_pcm_ops *ops = &mddi_capture_ops;
	bool on = false, told = false;

	rig_start(0, MDDI_FUNCTION_AUDIO);
	audio = (struct mddi_audio) {
		.mdev = &rig.mdev,
		.control = { .ops = &control_ops, .batch_bytes = 16 },
		.capture.setting.kind = MDDI_PARCEL_AUDIO_RATE,
		.capture.setting.microphone.rate = MDDI_MICROPHONE_OFF,
	};
	runtime.format = params.format;
	runtime.sample_bits = params.format < SNDRV_PCM_FORMAT_U16_LE ? 8 : 16;
	runtime.period_size = 1 + take(1) % MAX_PERIOD;
	runtime.buffer_size = runtime.period_size * (2 + take(1) % (MAX_PERIODS - 1));
	runtime.dma_area = devm_kzalloc(NULL, runtime.buffer_size * runtime.sample_bits / 8, 0);
	recorded = 0;
	assert(!mddi_stream_open(&rig.mdev, &audio.control) && !ops->open(&substream) &&
	       !ops->hw_params(&substream, &params) && !ops->prepare(&substream));

	while (take_more()) {
		if (on == take_rarely()) {
			on = !on;
			told = false;
			ops->trigger(&substream,
				     on ? SNDRV_PCM_TRIGGER_START : SNDRV_PCM_TRIGGER_STOP);
		}
		if (!take_rarely())
			told |= rig_send(0);
		try_packet(on && told);
	}
	ops->close(&substream);
}
