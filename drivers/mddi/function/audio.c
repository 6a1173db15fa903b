// SPDX-License-Identifier: GPL-2.0-only
/*
 * The sound card of an MDDI client, and its mixer.
 */

#include <linux/module.h>

#include <sound/control.h>
#include <sound/core.h>
#include <sound/initval.h>
#include <sound/pcm_params.h>

#include "audio.h"

static const char * const mddi_audio_switches[] = {
	"Front Left Playback Switch",
	"Front Right Playback Switch",
	"Rear Left Playback Switch",
	"Rear Right Playback Switch",
	"Center Playback Switch",
	"LFE Playback Switch",
};

u8 mddi_audio_rate_number(unsigned int rate)
{
	u8 number = 0;

	while (number < MDDI_AUDIO_RATES - 1 && mddi_audio_rate(number) != rate)
		number++;

	return number;
}

static int mddi_audio_rate_rule(struct snd_pcm_hw_params *params, struct snd_pcm_hw_rule *rule)
{
	unsigned int i, rates[MDDI_AUDIO_RATES];
	const u16 *mask = rule->private;

	for (i = 0; i < MDDI_AUDIO_RATES; i++)
		rates[i] = mddi_audio_rate(i);

	return snd_interval_list(hw_param_interval(params, SNDRV_PCM_HW_PARAM_RATE),
				 MDDI_AUDIO_RATES, rates, *mask);
}

/* @rates has a bit for each rate's number, and must outlive @runtime. */
int mddi_audio_limit_rates(struct snd_pcm_runtime *runtime, const u16 *rates)
{
	runtime->hw.rates = SNDRV_PCM_RATE_KNOT;
	runtime->hw.rate_min = 8000;
	runtime->hw.rate_max = 48000;

	return snd_pcm_hw_rule_add(runtime, 0, SNDRV_PCM_HW_PARAM_RATE, mddi_audio_rate_rule,
				   (void *)rates, SNDRV_PCM_HW_PARAM_RATE, -1);
}

static bool mddi_audio_plays(const struct mddi_audio *audio)
{
	return audio->caps.audio_channels && audio->caps.audio_rates;
}

static bool mddi_control_fill(struct mddi_stream *stream, struct mddi_batch *batch)
{
	struct mddi_audio *audio = container_of(stream, struct mddi_audio, control);
	struct mddi_parcel parcel = { .kind = MDDI_PARCEL_AUDIO_ENABLE };

	guard(spinlock_irqsave)(&audio->lock);

	parcel.channels = audio->channels;

	return (mddi_audio_plays(audio) && !mddi_batch_add(batch, &parcel)) ||
	       (audio->caps.microphone_rates && !mddi_capture_tell(&audio->capture, batch));
}

static void mddi_control_sent(struct mddi_stream *stream, unsigned int index, int status)
{
	if (status)
		mddi_stream_wake(stream);
}

static const struct mddi_stream_ops mddi_control_ops = {
	.fill = mddi_control_fill,
	.sent = mddi_control_sent,
};

static int mddi_audio_notify(struct notifier_block *nb, unsigned long event, void *unused)
{
	struct mddi_audio *audio = container_of(nb, struct mddi_audio, notifier);

	if (event == MDDI_EVENT_READY)
		mddi_stream_wake(&audio->control);

	return NOTIFY_OK;
}

static int mddi_switch_get(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	struct mddi_audio *audio = snd_kcontrol_chip(control);

	guard(spinlock_irq)(&audio->lock);

	value->value.integer.value[0] = !!(audio->channels & control->private_value);

	return 0;
}

static int mddi_switch_put(struct snd_kcontrol *control, struct snd_ctl_elem_value *value)
{
	struct mddi_audio *audio = snd_kcontrol_chip(control);
	long on = value->value.integer.value[0];

	if (on != 0 && on != 1)
		return -EINVAL;

	guard(spinlock_irq)(&audio->lock);

	if (on == !!(audio->channels & control->private_value))
		return 0;

	audio->channels ^= control->private_value;
	mddi_stream_wake(&audio->control);

	return 1;
}

static int mddi_audio_add_switches(struct mddi_audio *audio)
{
	struct snd_kcontrol_new template = {
		.iface = SNDRV_CTL_ELEM_IFACE_MIXER,
		.info = snd_ctl_boolean_mono_info,
		.get = mddi_switch_get,
		.put = mddi_switch_put,
	};
	unsigned int i;
	int ret = 0;

	for (i = 0; !ret && i < ARRAY_SIZE(mddi_audio_switches); i++) {
		template.name = mddi_audio_switches[i];
		template.private_value = BIT(i);
		if (mddi_audio_plays(audio) && audio->caps.audio_channels & BIT(i))
			ret = snd_ctl_add(audio->card, snd_ctl_new1(&template, audio));
	}

	return ret;
}

static int mddi_audio_add_pcm(struct mddi_audio *audio)
{
	unsigned int channels = audio->caps.audio_channels;
	struct snd_pcm *pcm;
	int ret;

	ret = snd_pcm_new(audio->card, "MDDI", 0, mddi_audio_plays(audio),
			  !!audio->caps.microphone_rates, &pcm);
	if (ret)
		return ret;

	pcm->private_data = audio;
	strscpy(pcm->name, "MDDI PCM");
	snd_pcm_set_ops(pcm, SNDRV_PCM_STREAM_PLAYBACK, &mddi_playback_ops);
	snd_pcm_set_ops(pcm, SNDRV_PCM_STREAM_CAPTURE, &mddi_capture_ops);
	ret = snd_pcm_set_managed_buffer_all(pcm, SNDRV_DMA_TYPE_VMALLOC, NULL, 0, 0);

	/* The protocol's order is ALSA's, for as long as the client has no gap in it. */
	if (ret || !mddi_audio_plays(audio) || channels & (channels + 1))
		return ret;

	return snd_pcm_add_chmap_ctls(pcm, SNDRV_PCM_STREAM_PLAYBACK, snd_pcm_std_chmaps,
				      hweight8(channels), 0, NULL);
}

static void mddi_audio_free(struct snd_card *card)
{
	struct mddi_audio *audio = card->private_data;

	mddi_stream_close(&audio->control);
	put_device(&audio->mdev->dev);
}

/* Open files keep the card, which must not hold up an unplug. */
static void mddi_audio_disconnect(void *card)
{
	snd_card_free_when_closed(card);
}

static int mddi_audio_probe(struct mddi_device *mdev)
{
	struct device *dev = &mdev->dev;
	struct mddi_audio *audio;
	struct mddi_info info;
	struct snd_card *card;
	int ret;

	ret = snd_card_new(dev, SNDRV_DEFAULT_IDX1, "MDDI", THIS_MODULE, sizeof(*audio), &card);
	if (ret)
		return ret;

	mddi_get_info(mdev, &info);
	audio = card->private_data;
	audio->mdev = to_mddi_device(get_device(dev));
	audio->card = card;
	audio->caps = info.caps;
	audio->caps.audio_channels &= GENMASK(MDDI_AUDIO_CHANNELS - 1, 0);
	audio->caps.audio_rates &= GENMASK(MDDI_AUDIO_RATES - 1, 0);
	audio->caps.microphone_rates &= GENMASK(MDDI_AUDIO_RATES - 1, 0);
	audio->channels = GENMASK(ARRAY_SIZE(mddi_audio_switches) - 1, 0);
	audio->notifier.notifier_call = mddi_audio_notify;
	audio->capture.setting.kind = MDDI_PARCEL_AUDIO_RATE;
	audio->capture.setting.microphone.rate = MDDI_MICROPHONE_OFF;
	audio->control.ops = &mddi_control_ops;
	audio->control.name = "mixer";
	audio->control.batch_bytes = mddi_parcel_overhead(mdev, MDDI_PARCEL_AUDIO_ENABLE) +
				     mddi_parcel_overhead(mdev, MDDI_PARCEL_AUDIO_RATE);
	spin_lock_init(&audio->lock);

	dev_set_drvdata(dev, audio);
	card->private_free = mddi_audio_free;
	strscpy(card->driver, "MDDI");
	strscpy(card->shortname, "MDDI client");
	snprintf(card->longname, sizeof(card->longname), "MDDI client at %s", dev_name(dev));

	ret = devm_add_action_or_reset(dev, mddi_audio_disconnect, card) ?:
	      mddi_audio_add_pcm(audio) ?:
	      mddi_audio_add_switches(audio) ?:
	      devm_mddi_register_notifier(mdev, &audio->notifier) ?:
	      mddi_stream_open(mdev, &audio->control);
	if (ret)
		return ret;

	/* An earlier binding may have left the microphone on, or a channel off. */
	mddi_stream_wake(&audio->control);

	return snd_card_register(card);
}

/* Disconnecting stops a recording, and the client must hear of that. */
static void mddi_audio_remove(struct mddi_device *mdev)
{
	struct mddi_audio *audio = dev_get_drvdata(&mdev->dev);

	snd_card_disconnect(audio->card);
	mddi_stream_flush(&audio->control);
}

static struct mddi_driver mddi_audio_driver = {
	.driver.name = "mddi-audio",
	.function = MDDI_FUNCTION_AUDIO,
	.probe = mddi_audio_probe,
	.remove = mddi_audio_remove,
};
module_mddi_driver(mddi_audio_driver);

MODULE_ALIAS_MDDI(MDDI_FUNCTION_AUDIO);
MODULE_DESCRIPTION("MDDI audio driver");
MODULE_LICENSE("GPL");
