// SPDX-License-Identifier: GPL-2.0-only
/*
 * The microphone. The host chooses the rate and the coding, and the client the sample size.
 */

#include <linux/sizes.h>

#include <sound/pcm_params.h>

#include "audio.h"

/* Room is kept for samples of this size. Larger ones must ask for theirs. */
#define MDDI_MICROPHONE_BYTES	2

static const struct snd_pcm_hardware mddi_capture_hw = {
	.info = SNDRV_PCM_INFO_INTERLEAVED | SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID |
		SNDRV_PCM_INFO_BATCH,
	.formats = SNDRV_PCM_FMTBIT_U8 | SNDRV_PCM_FMTBIT_U16_LE | SNDRV_PCM_FMTBIT_S16_LE |
		   SNDRV_PCM_FMTBIT_MU_LAW | SNDRV_PCM_FMTBIT_A_LAW,
	.channels_min = 1,
	.channels_max = 1,
	.buffer_bytes_max = SZ_256K,
	.period_bytes_min = 32,
	.period_bytes_max = SZ_64K,
	.periods_min = 2,
	.periods_max = 1024,
};

static struct mddi_audio *to_mddi_audio(struct mddi_stream *stream)
{
	return container_of(stream, struct mddi_audio, capture.stream);
}

static bool mddi_capture_is_on(const struct mddi_capture *capture)
{
	return capture->setting.microphone.rate != MDDI_MICROPHONE_OFF;
}

/* Adds the microphone's setting to @batch, if it fits. Called under the card's lock. */
bool mddi_capture_tell(struct mddi_capture *capture, struct mddi_batch *batch)
{
	if (!mddi_batch_add(batch, &capture->setting))
		return false;

	if (!capture->told)
		capture->serial = batch->serial;
	capture->told = true;

	return true;
}

/* Sends nothing, but keeps the link awake. */
static bool mddi_capture_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	struct mddi_audio *audio = to_mddi_audio(stream);

	guard(spinlock_irqsave)(&audio->lock);

	return mddi_capture_is_on(&audio->capture);
}

static unsigned int mddi_sample_step(const struct mddi_parcel *parcel)
{
	return parcel->audio.packed ? parcel->audio.bits :
				      round_up(parcel->audio.bits, BITS_PER_BYTE);
}

static const char *mddi_capture_flaw(const struct mddi_capture *capture,
				     const struct mddi_parcel *parcel)
{
	if (parcel->audio.channel)
		return "its channel is not 0";
	if (!parcel->audio.bits ||
	    (capture->setting.microphone.coding && parcel->audio.bits != BITS_PER_BYTE))
		return "its sample size is impossible";
	if (parcel->data_bytes !=
	    DIV_ROUND_UP(parcel->audio.samples * mddi_sample_step(parcel), BITS_PER_BYTE))
		return "its sample count does not suit its length";
	if (parcel->audio.rate != capture->setting.microphone.rate)
		return "its rate is not the one asked for";
	if (parcel->audio.samples >= capture->substream->runtime->buffer_size)
		return "it has more samples than the buffer";

	return NULL;
}

/* Each sample keeps its top bits, whatever the two sizes are. */
static void mddi_capture_store(struct mddi_capture *capture, const struct mddi_parcel *parcel)
{
	const struct snd_pcm_runtime *runtime = capture->substream->runtime;
	u32 sign = runtime->format == SNDRV_PCM_FORMAT_S16_LE ? BIT(31) : 0;
	unsigned int i, step = mddi_sample_step(parcel), pending_bits = 0;
	const u8 *in = parcel->data;
	u64 pending = 0;

	for (i = 0; i < parcel->audio.samples; i++) {
		u32 sample;

		for (; pending_bits < step; pending_bits += BITS_PER_BYTE)
			pending |= (u64)*in++ << pending_bits;
		sample = (u32)pending << (32 - parcel->audio.bits) ^ sign;
		pending >>= step;
		pending_bits -= step;

		if (runtime->sample_bits == BITS_PER_BYTE)
			runtime->dma_area[capture->position] = sample >> 24;
		else
			((__le16 *)runtime->dma_area)[capture->position] =
				cpu_to_le16(sample >> 16);

		if (++capture->position == runtime->buffer_size)
			capture->position = 0;
	}
}

static const char *mddi_capture_receive(struct mddi_stream *stream,
					const struct mddi_parcel *parcel)
{
	struct mddi_audio *audio = to_mddi_audio(stream);
	struct mddi_capture *capture = &audio->capture;

	scoped_guard(spinlock_irqsave, &audio->lock) {
		snd_pcm_uframes_t period, in_period;
		const char *flaw;

		/* What the client sent before it had the setting belongs to the last recording. */
		if (!mddi_capture_is_on(capture) || !capture->told ||
		    (s32)(parcel->serial - capture->serial) < 0)
			return NULL;

		/* Serial numbers wrap. */
		capture->serial = parcel->serial;

		flaw = mddi_capture_flaw(capture, parcel);
		if (flaw)
			return flaw;

		period = capture->substream->runtime->period_size;
		in_period = capture->position % period;
		mddi_capture_store(capture, parcel);
		if (in_period + parcel->audio.samples < period)
			return NULL;
	}

	snd_pcm_period_elapsed(capture->substream);

	return NULL;
}

static const struct mddi_stream_ops mddi_capture_stream_ops = {
	.fill = mddi_capture_fill,
	.receive = mddi_capture_receive,
};

static int mddi_capture_open(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	struct snd_pcm_runtime *runtime = substream->runtime;
	int ret;

	audio->capture.substream = substream;
	runtime->hw = mddi_capture_hw;

	ret = snd_pcm_hw_constraint_integer(runtime, SNDRV_PCM_HW_PARAM_PERIODS);
	if (ret >= 0)
		ret = snd_pcm_hw_constraint_minmax(runtime, SNDRV_PCM_HW_PARAM_BUFFER_TIME,
						   MDDI_STREAM_BATCHES * USEC_PER_SEC /
						   MDDI_AUDIO_SUBFRAME_RATE, UINT_MAX);

	return ret < 0 ? ret : mddi_audio_limit_rates(runtime, &audio->caps.microphone_rates);
}

static int mddi_capture_hw_free(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);

	mddi_stream_close(&audio->capture.stream);

	return 0;
}

static enum mddi_coding mddi_format_coding(snd_pcm_format_t format)
{
	return format == SNDRV_PCM_FORMAT_MU_LAW ? MDDI_CODING_MU_LAW :
	       format == SNDRV_PCM_FORMAT_A_LAW ? MDDI_CODING_A_LAW : MDDI_CODING_LINEAR;
}

static int mddi_capture_hw_params(struct snd_pcm_substream *substream,
				  struct snd_pcm_hw_params *params)
{
	unsigned int bytes = mddi_format_coding(params_format(params)) ? 1 : MDDI_MICROPHONE_BYTES;
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	struct mddi_stream *stream = &audio->capture.stream;

	mddi_stream_close(stream);

	stream->ops = &mddi_capture_stream_ops;
	stream->name = "microphone";
	stream->receives = BIT(MDDI_PARCEL_AUDIO);
	stream->subframe_rate = MDDI_AUDIO_SUBFRAME_RATE;
	stream->reverse_rate = params_rate(params) * bytes;
	stream->reverse_bytes = mddi_parcel_overhead(audio->mdev, MDDI_PARCEL_AUDIO) + bytes;

	return mddi_stream_open(audio->mdev, stream);
}

static int mddi_capture_prepare(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);

	guard(spinlock_irq)(&audio->lock);

	audio->capture.position = 0;

	return 0;
}

static int mddi_capture_trigger(struct snd_pcm_substream *substream, int cmd)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	const struct snd_pcm_runtime *runtime = substream->runtime;
	struct mddi_capture *capture = &audio->capture;

	guard(spinlock)(&audio->lock);

	switch (cmd) {
	case SNDRV_PCM_TRIGGER_START:
		capture->setting.microphone.rate = mddi_audio_rate_number(runtime->rate);
		capture->setting.microphone.coding = mddi_format_coding(runtime->format);
		mddi_stream_wake(&capture->stream);
		break;
	case SNDRV_PCM_TRIGGER_STOP:
	case SNDRV_PCM_TRIGGER_SUSPEND:
		capture->setting.microphone.rate = MDDI_MICROPHONE_OFF;
		capture->setting.microphone.coding = MDDI_CODING_LINEAR;
		break;
	default:
		return -EINVAL;
	}

	capture->told = false;
	mddi_stream_wake(&audio->control);

	return 0;
}

static snd_pcm_uframes_t mddi_capture_pointer(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);

	guard(spinlock)(&audio->lock);

	return audio->capture.position;
}

const struct snd_pcm_ops mddi_capture_ops = {
	.open = mddi_capture_open,
	.close = mddi_capture_hw_free,
	.hw_params = mddi_capture_hw_params,
	.hw_free = mddi_capture_hw_free,
	.prepare = mddi_capture_prepare,
	.trigger = mddi_capture_trigger,
	.pointer = mddi_capture_pointer,
};
