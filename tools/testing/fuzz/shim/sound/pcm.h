/* SPDX-License-Identifier: GPL-2.0-only */

#define snd_pcm_format_t	int
#define snd_pcm_uframes_t	size_t

enum {
	SNDRV_PCM_FORMAT_U8, SNDRV_PCM_FORMAT_MU_LAW, SNDRV_PCM_FORMAT_A_LAW,
	SNDRV_PCM_FORMAT_U16_LE, SNDRV_PCM_FORMAT_S16_LE, SHIM_PCM_FORMATS,
};

enum { SNDRV_PCM_TRIGGER_STOP, SNDRV_PCM_TRIGGER_START, SNDRV_PCM_TRIGGER_SUSPEND };

/* Nothing here reads the description of the hardware. */
enum {
	SNDRV_PCM_INFO_INTERLEAVED, SNDRV_PCM_INFO_MMAP, SNDRV_PCM_INFO_MMAP_VALID,
	SNDRV_PCM_INFO_BATCH, SNDRV_PCM_FMTBIT_U8, SNDRV_PCM_FMTBIT_U16_LE,
	SNDRV_PCM_FMTBIT_S16_LE, SNDRV_PCM_FMTBIT_MU_LAW, SNDRV_PCM_FMTBIT_A_LAW,
};

struct snd_pcm_hardware {
	size_t info, formats, channels_min, channels_max, buffer_bytes_max;
	size_t period_bytes_min, period_bytes_max, periods_min, periods_max;
};

struct snd_pcm_runtime {
	struct snd_pcm_hardware hw;
	snd_pcm_format_t format;
	unsigned int rate, sample_bits;
	snd_pcm_uframes_t buffer_size, period_size;
	u8 *dma_area;
};

struct snd_pcm_substream {
	struct snd_pcm_runtime *runtime;
	void *chip;
};

struct snd_pcm_hw_params {
	snd_pcm_format_t format;
	unsigned int rate;
};

struct snd_pcm_ops {
	int (*open)(struct snd_pcm_substream *substream);
	int (*close)(struct snd_pcm_substream *substream);
	int (*hw_params)(struct snd_pcm_substream *substream, struct snd_pcm_hw_params *params);
	int (*hw_free)(struct snd_pcm_substream *substream);
	int (*prepare)(struct snd_pcm_substream *substream);
	int (*trigger)(struct snd_pcm_substream *substream, int cmd);
	snd_pcm_uframes_t (*pointer)(struct snd_pcm_substream *substream);
};

#define params_format(params)			((params)->format)
#define params_rate(params)			((params)->rate)
#define snd_pcm_substream_chip(substream)	((substream)->chip)
#define snd_pcm_hw_constraint_integer(...)	0
#define snd_pcm_hw_constraint_minmax(...)	0

void snd_pcm_period_elapsed(struct snd_pcm_substream *substream);
