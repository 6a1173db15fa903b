// SPDX-License-Identifier: GPL-2.0-only
/*
 * Playback. Each sub-frame tops the client's buffers up to half of their depth. The client
 * does not say how full they are, so that follows from the time, and so does the position
 * that ALSA sees: the frames between it and the last one sent are with the client.
 */

#include <linux/math64.h>
#include <linux/mddi/pixel.h>
#include <linux/sizes.h>

#include <sound/pcm_params.h>

#include "audio.h"

/* A sub-frame's samples may take this fraction of the client's buffer. */
#define MDDI_AUDIO_BUFFER_PARTS	4

/* To fill the buffer, a sub-frame may have this many times its own samples. */
#define MDDI_AUDIO_CATCH_UP	2

#define MDDI_AUDIO_MAX_AHEAD_MS	100

static const struct snd_pcm_hardware mddi_playback_hw = {
	.info = SNDRV_PCM_INFO_INTERLEAVED | SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID |
		SNDRV_PCM_INFO_BATCH | SNDRV_PCM_INFO_NO_REWINDS | SNDRV_PCM_INFO_SYNC_APPLPTR,
	.formats = SNDRV_PCM_FMTBIT_U8 | SNDRV_PCM_FMTBIT_S8 |
		   SNDRV_PCM_FMTBIT_U16_LE | SNDRV_PCM_FMTBIT_S16_LE |
		   SNDRV_PCM_FMTBIT_U18_3LE | SNDRV_PCM_FMTBIT_S18_3LE |
		   SNDRV_PCM_FMTBIT_U20_3LE | SNDRV_PCM_FMTBIT_S20_3LE |
		   SNDRV_PCM_FMTBIT_U24_3LE | SNDRV_PCM_FMTBIT_S24_3LE,
	.channels_min = 1,
	.buffer_bytes_max = SZ_1M,
	.period_bytes_min = 32,
	.period_bytes_max = SZ_256K,
	.periods_min = 2,
	.periods_max = 1024,
};

static struct mddi_audio *to_mddi_audio(struct mddi_stream *stream)
{
	return container_of(stream, struct mddi_audio, playback.stream);
}

/* The client's channel for the @index-th of @count */
static u8 mddi_playback_channel(u16 mask, unsigned int index, unsigned int count)
{
	if (count == 1 && (mask & GENMASK(1, 0)) == GENMASK(1, 0))
		return MDDI_AUDIO_BOTH_FRONTS;

	return fns(mask, index);
}

/* Writes @parcel's samples of one channel, from frame @position of the buffer on. */
static void mddi_playback_pack(const struct snd_pcm_runtime *runtime, unsigned int channel,
			       snd_pcm_uframes_t position, const struct mddi_parcel *parcel,
			       u8 *out)
{
	unsigned int width = parcel->audio.bits, bytes = runtime->sample_bits / BITS_PER_BYTE;
	u32 sign = snd_pcm_format_signed(runtime->format) ? BIT(width - 1) : 0;
	unsigned int step = parcel->audio.packed ? width : runtime->sample_bits;
	struct mddi_packer packer = { .out = out };
	unsigned int i, byte;

	for (i = 0; i < parcel->audio.samples; i++) {
		const u8 *in = runtime->dma_area + (position * runtime->channels + channel) * bytes;
		u32 sample = 0;

		for (byte = 0; byte < bytes; byte++)
			sample |= in[byte] << byte * BITS_PER_BYTE;

		mddi_pack(&packer, (sample ^ sign) & GENMASK(width - 1, 0), step);
		if (++position == runtime->buffer_size)
			position = 0;
	}

	mddi_packer_finish(&packer);
}

/* Sends up to @frames, as far as the batch has room, and returns how many. */
static unsigned int mddi_playback_send(struct mddi_audio *audio, struct mddi_batch *batch,
				       unsigned int frames)
{
	const struct snd_pcm_runtime *runtime = audio->playback.substream->runtime;
	unsigned int overhead = mddi_parcel_overhead(audio->mdev, MDDI_PARCEL_AUDIO);
	unsigned int room = (mddi_batch_room(batch, MDDI_PARCEL_AUDIO) + overhead) /
			    runtime->channels;
	struct mddi_parcel parcel = { .kind = MDDI_PARCEL_AUDIO };
	unsigned int channel, bits = runtime->sample_bits;
	u32 position;

	parcel.audio.rate = mddi_audio_rate_number(runtime->rate);
	parcel.audio.bits = snd_pcm_format_width(runtime->format);
	parcel.audio.packed = parcel.audio.bits != bits &&
			      audio->caps.features & MDDI_FEATURE_PACKED_AUDIO;
	if (parcel.audio.packed)
		bits = parcel.audio.bits;

	parcel.audio.samples = min(frames, (room - min(room, overhead)) * BITS_PER_BYTE / bits);
	parcel.data_bytes = DIV_ROUND_UP(parcel.audio.samples * bits, BITS_PER_BYTE);
	div_u64_rem(audio->playback.sent, runtime->buffer_size, &position);

	for (channel = 0; parcel.audio.samples && channel < runtime->channels; channel++) {
		u8 *out;

		parcel.audio.channel = mddi_playback_channel(audio->caps.audio_channels, channel,
							     runtime->channels);
		out = mddi_batch_add(batch, &parcel);
		if (out)
			mddi_playback_pack(runtime, channel, position, &parcel, out);
	}

	return parcel.audio.samples;
}

/* The frames that the program has written and the client has not been sent */
static unsigned int mddi_playback_ready(const struct mddi_playback *playback)
{
	const struct snd_pcm_runtime *runtime = playback->substream->runtime;
	u64 sent, ready;

	/* With this threshold it plays whatever the buffer holds. */
	if (runtime->stop_threshold >= runtime->boundary &&
	    runtime->state != SNDRV_PCM_STATE_DRAINING)
		return runtime->buffer_size - (playback->sent - playback->played);

	div64_u64_rem(playback->sent, runtime->boundary, &sent);
	ready = READ_ONCE(runtime->control->appl_ptr) - sent;
	if ((s64)ready < 0)
		ready += runtime->boundary;

	return ready <= runtime->buffer_size ? ready : 0;
}

/* The frames that the client has yet to play at @time */
static unsigned int mddi_playback_level(struct mddi_playback *playback, unsigned int rate,
					ktime_t time)
{
	s64 ahead_ns;

	/* Whole seconds move over, so that no rounding adds up. */
	if (playback->queued >= rate) {
		playback->queued -= rate;
		playback->dry_time = ktime_add_ns(playback->dry_time, NSEC_PER_SEC);
	}

	ahead_ns = ktime_sub(playback->dry_time, time) +
		   div_u64((u64)playback->queued * NSEC_PER_SEC, rate);
	if (ahead_ns > 0)
		return DIV_ROUND_UP_ULL(ahead_ns * rate, NSEC_PER_SEC);

	playback->dry_time = time;
	playback->queued = 0;

	return 0;
}

static bool mddi_playback_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	struct mddi_audio *audio = to_mddi_audio(stream);
	struct mddi_playback *playback = &audio->playback;
	unsigned int rate, level, target, frames;

	guard(spinlock_irqsave)(&audio->lock);

	playback->will_have_played[batch->index] = playback->played;
	if (!playback->running)
		return false;

	rate = playback->substream->runtime->rate;
	level = mddi_playback_level(playback, rate, batch->time);
	target = min(audio->caps.audio_buffer / 2U, rate * MDDI_AUDIO_MAX_AHEAD_MS / 1000);
	playback->will_have_played[batch->index] =
		playback->sent - min_t(u64, level, playback->sent);

	frames = min3(target - min(level, target), mddi_playback_ready(playback),
		      MDDI_AUDIO_CATCH_UP * DIV_ROUND_UP(rate, stream->subframe_rate));
	frames = mddi_playback_send(audio, batch, frames);
	playback->queued += frames;
	playback->sent += frames;

	return true;
}

/* Samples that were damaged are not sent again: their time has passed. */
static void mddi_playback_sent(struct mddi_stream *stream, unsigned int index, int status)
{
	struct mddi_audio *audio = to_mddi_audio(stream);
	struct mddi_playback *playback = &audio->playback;

	scoped_guard(spinlock_irqsave, &audio->lock) {
		u64 before = playback->played;
		u32 period;

		if (!playback->running || playback->will_have_played[index] <= before)
			return;

		/* The end of a drain need not be that of a period. */
		playback->played = playback->will_have_played[index];
		period = playback->substream->runtime->period_size;
		if (div_u64(playback->played, period) == div_u64(before, period) &&
		    playback->played != playback->sent)
			return;
	}

	snd_pcm_period_elapsed(playback->substream);
}

static const struct mddi_stream_ops mddi_playback_stream_ops = {
	.fill = mddi_playback_fill,
	.sent = mddi_playback_sent,
};

static int mddi_playback_open(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	struct snd_pcm_runtime *runtime = substream->runtime;

	audio->playback.substream = substream;
	runtime->hw = mddi_playback_hw;
	runtime->hw.channels_max = hweight8(audio->caps.audio_channels);

	/* The buffer must outlast the batches that are on their way, and the client's start. */
	return mddi_audio_limit_rates(runtime, &audio->caps.audio_rates) ?:
	       min(snd_pcm_hw_constraint_minmax(runtime, SNDRV_PCM_HW_PARAM_BUFFER_TIME,
						3 * MDDI_STREAM_BATCHES * USEC_PER_SEC /
						MDDI_AUDIO_SUBFRAME_RATE, UINT_MAX), 0);
}

static int mddi_playback_hw_free(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);

	mddi_stream_close(&audio->playback.stream);

	return 0;
}

static int mddi_playback_hw_params(struct snd_pcm_substream *substream,
				   struct snd_pcm_hw_params *params)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	struct mddi_stream *stream = &audio->playback.stream;
	unsigned int rate = params_rate(params), subframe_rate, samples;

	mddi_stream_close(stream);

	subframe_rate = DIV_ROUND_UP(MDDI_AUDIO_BUFFER_PARTS * rate, audio->caps.audio_buffer ?: 1);
	if (subframe_rate > MDDI_MAX_SUBFRAME_RATE) {
		dev_warn_ratelimited(&audio->mdev->dev,
				     "the client buffers %u samples, and %u Hz needs %u\n",
				     audio->caps.audio_buffer, rate,
				     DIV_ROUND_UP(MDDI_AUDIO_BUFFER_PARTS * rate,
						  MDDI_MAX_SUBFRAME_RATE));
		return -ENOSPC;
	}

	stream->ops = &mddi_playback_stream_ops;
	stream->name = "playback";
	stream->subframe_rate = max(subframe_rate, MDDI_AUDIO_SUBFRAME_RATE);
	samples = MDDI_AUDIO_CATCH_UP * DIV_ROUND_UP(rate, stream->subframe_rate);
	stream->batch_bytes = params_channels(params) *
			      (samples * params_physical_width(params) / BITS_PER_BYTE +
			       mddi_parcel_overhead(audio->mdev, MDDI_PARCEL_AUDIO));
	stream->forward_rate = stream->batch_bytes * stream->subframe_rate;

	return mddi_stream_open(audio->mdev, stream);
}

static void mddi_playback_seek(struct mddi_playback *playback, snd_pcm_uframes_t position)
{
	playback->sent = position;
	playback->played = position;
	memset(playback->will_have_played, 0, sizeof(playback->will_have_played));
}

static int mddi_playback_prepare(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);

	guard(spinlock_irq)(&audio->lock);

	mddi_playback_seek(&audio->playback, 0);

	return 0;
}

/* A reset drops what has not been sent, and moves ALSA's pointers into the first lap. */
static int mddi_playback_ioctl(struct snd_pcm_substream *substream, unsigned int cmd, void *arg)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	int ret = snd_pcm_lib_ioctl(substream, cmd, arg);

	if (ret || cmd != SNDRV_PCM_IOCTL1_RESET)
		return ret;

	guard(pcm_stream_lock_irq)(substream);
	guard(spinlock)(&audio->lock);

	mddi_playback_seek(&audio->playback, substream->runtime->status->hw_ptr);

	return 0;
}

static int mddi_playback_trigger(struct snd_pcm_substream *substream, int cmd)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	struct mddi_playback *playback = &audio->playback;

	guard(spinlock)(&audio->lock);

	switch (cmd) {
	case SNDRV_PCM_TRIGGER_START:
		playback->running = true;
		mddi_stream_wake(&playback->stream);
		return 0;
	case SNDRV_PCM_TRIGGER_STOP:
	case SNDRV_PCM_TRIGGER_SUSPEND:
		/* The client plays on, and the next stream may have another rate. */
		playback->dry_time = ktime_add_ns(playback->dry_time,
						  div_u64((u64)playback->queued * NSEC_PER_SEC,
							  substream->runtime->rate));
		playback->queued = 0;
		playback->running = false;
		return 0;
	default:
		return -EINVAL;
	}
}

static snd_pcm_uframes_t mddi_playback_pointer(struct snd_pcm_substream *substream)
{
	struct mddi_audio *audio = snd_pcm_substream_chip(substream);
	u32 position;

	guard(spinlock)(&audio->lock);

	div_u64_rem(audio->playback.played, substream->runtime->buffer_size, &position);

	return position;
}

const struct snd_pcm_ops mddi_playback_ops = {
	.open = mddi_playback_open,
	.close = mddi_playback_hw_free,
	.hw_params = mddi_playback_hw_params,
	.hw_free = mddi_playback_hw_free,
	.prepare = mddi_playback_prepare,
	.ioctl = mddi_playback_ioctl,
	.trigger = mddi_playback_trigger,
	.pointer = mddi_playback_pointer,
};
