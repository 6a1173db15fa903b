// SPDX-License-Identifier: GPL-2.0-only
/* Playback, the mixer and the microphone, sample by sample. */
#include <fcntl.h>
#include <glob.h>
#include <stdarg.h>
#include <sys/ioctl.h>

#include <sound/asound.h>

#include "lib/sound.h"

#include "link_harness.h"

#define CLIP		"/tmp/sound_test.raw"
#define SUBFRAME_HZ	300
#define CLIP_MS		120
#define PCM_OPTIONS	"-q -D hw:MDDI -t raw --fatal-errors -B 80000 -F 20000"

static const unsigned int rates_hz[] = {
	8000, 16000, 24000, 32000, 40000, 48000, 11025, 22050, 44100
};

static const char *const switches[] = {
	"Front Left", "Front Right", "Rear Left", "Rear Right", "Center", "LFE"
};

static __printf(1, 2) void run(const char *fmt, ...)
{
	const char *argv[24] = { };
	char line[256], *rest = line;
	va_list args;

	va_start(args, fmt);
	vsnprintf(line, sizeof(line), fmt, args);
	va_end(args);
	for (size_t i = 0; rest && i < ARRAY_SIZE(argv) - 1; i++)
		argv[i] = strsep(&rest, " ");
	run_program(argv);
}

/* Any amount of time can pass while a page comes from the disk, so aplay must need none. */
static void preload_aplay(void)
{
	glob_t found;

	if (glob("/usr/{bin/aplay,lib/*/lib{asound,c,m}.so.?}", GLOB_BRACE, NULL, &found))
		fail("aplay is not installed");
	for (size_t i = 0; i < found.gl_pathc; i++) {
		int fd = open(found.gl_pathv[i], O_RDONLY | O_CLOEXEC);

		if (mmap(NULL, lseek(fd, 0, SEEK_END), PROT_READ, MAP_SHARED | MAP_POPULATE,
			 fd, 0) == MAP_FAILED)
			fail("mapping %s: %m", found.gl_pathv[i]);
		close(fd);
	}
	globfree(&found);
	wait_until(sound_present());
}

static void play_clip(const char *format, unsigned int channels, unsigned int rate_hz)
{
	struct pcm pcm = { pcm_format(format), channels, rate_hz, rate_hz * CLIP_MS / 1000 };
	u8 *data = sound_frames(&pcm, 0, pcm.frames);
	FILE *file = fopen(CLIP, "we");

	if (!file || fwrite(data, channels * pcm.format->bytes, pcm.frames, file) != pcm.frames ||
	    fclose(file))
		fail("writing " CLIP ": %m");
	free(data);
	speakers_clear();
	run("aplay " PCM_OPTIONS " -f %s -c %u -r %u " CLIP, format, channels, rate_hz);
	unlink(CLIP);
	speakers_expect(&pcm, 0);
}

static void record_clip(const char *format, unsigned int rate_hz)
{
	struct pcm pcm = { pcm_format(format), 1, rate_hz, rate_hz * CLIP_MS / 1000 };
	FILE *file;

	run("arecord " PCM_OPTIONS " -f %s -r %u -s %zu " CLIP, format, rate_hz, pcm.frames);
	pcm.recording = zalloc(pcm.frames * pcm.format->bytes);
	file = fopen(CLIP, "re");
	if (!file || fread(pcm.recording, pcm.format->bytes, pcm.frames, file) != pcm.frames)
		fail("the recording is too short");
	fclose(file);
	unlink(CLIP);
	microphone_expect(&pcm);
	free(pcm.recording);
}

static void finish(struct pcm *pcm, unsigned int muted)
{
	pcm_drain(pcm);
	speakers_expect(pcm, muted);
	pcm_close(pcm);
}

static void play(unsigned int channels, size_t frames, unsigned int muted)
{
	struct pcm *pcm = pcm_start(O_WRONLY, "S16_LE", channels, 48000);

	pcm_play(pcm, frames);
	finish(pcm, muted);
}

MDDI_FIXTURE(playback, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(playback, aplay_has_every_format_rate_and_channel_count)
{
	static const char *const formats[] = {
		"U8", "S8", "U16_LE", "S16_LE", "U18_3LE", "S18_3LE", "U20_3LE", "S20_3LE",
		"U24_3LE", "S24_3LE"
	};

	preload_aplay();
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		play_clip(formats[i], i % SOUND_CHANNELS + 1, rates_hz[i % ARRAY_SIZE(rates_hz)]);
		EXPECT_EQ(pcm_format(formats[i])->bits, fixture_get("audio-stride"));
	}
	play_clip("S24_3LE", SOUND_CHANNELS, 48000);
	link_wait_asleep();
}

TEST_F(playback, aplay_to_a_client_that_takes_no_packed_samples)
{
	client_replace("packed-audio=0");
	preload_aplay();
	play_clip("S18_3LE", 2, 44100);
	EXPECT_EQ(24, fixture_get("audio-stride"));
	play_clip("U20_3LE", 3, 11025);
	EXPECT_EQ(24, fixture_get("audio-stride"));
}

TEST_F(playback, drains_to_the_last_sample_and_no_further)
{
	static const size_t lengths[] = { 1, 37, 1920, 9001 };

	for (size_t i = 0; i < ARRAY_SIZE(lengths); i++) {
		const char *mark = fixture_mark();

		play(2, lengths[i], 0);
		link_wait_asleep();
		EXPECT_EQ(2 * lengths[i], fixture_since(mark, "audio-samples"));
	}
}

TEST_F(playback, reports_the_position_that_the_client_plays)
{
	struct pcm *pcm = pcm_start(O_WRONLY, "S16_LE", 2, 48000);
	const char *mark = fixture_mark();
	snd_pcm_sframes_t delay;

	pcm_play(pcm, 9600);
	for (int i = 0; i < 8; i++) {
		s64 ahead;

		sleep_ms(11);
		ASSERT_EQ(0, ioctl(pcm->fd, SNDRV_PCM_IOCTL_DELAY, &delay));
		ahead = fixture_since(mark, "audio-samples") / 2 - (pcm->frames - delay);
		EXPECT_GE(ahead, 0);
		EXPECT_LE(ahead, 2 * 48000 / SUBFRAME_HZ);
	}
	finish(pcm, 0);
}

TEST_F(playback, goes_on_after_a_reset)
{
	struct pcm *pcm = pcm_start(O_WRONLY, "S16_LE", 2, 48000);
	const char *mark;

	pcm_play(pcm, 24000);
	ASSERT_EQ(0, ioctl(pcm->fd, SNDRV_PCM_IOCTL_RESET));
	mark = fixture_mark();
	pcm_play(pcm, 24000);
	pcm_drain(pcm);
	EXPECT_GE(fixture_since(mark, "audio-samples"), 2 * 24000);
}

TEST_F(playback, fills_half_of_any_buffer_or_100_ms)
{
	static const unsigned int depths[] = { 256, 1024, 4096, 65535 };

	for (size_t i = 0; i < ARRAY_SIZE(depths); i++) {
		unsigned int goal = min(depths[i] / 2, 4800U);

		client_replace("audio-depth=%u", depths[i]);
		play(2, 14400, 0);
		EXPECT_GE(fixture_get("audio-peak"), goal * 3 / 4);
		/* Playing starts a sub-frame late, and a sub-frame's samples are rounded up. */
		EXPECT_LE(fixture_get("audio-peak"), goal * 3 / 2 + 1);
	}
}

TEST_F(playback, offers_only_what_the_client_has)
{
	struct pcm *pcm;

	client_replace("audio-channels=3 audio-rates=0x101 microphone-rates=2");
	pcm = pcm_open(O_WRONLY);
	EXPECT_EQ(-EINVAL, pcm_try_setup(pcm, "S16_LE", 3, 8000, 320));
	EXPECT_EQ(-EINVAL, pcm_try_setup(pcm, "S16_LE", 2, 16000, 320));
	/* Four periods, of 40 ms in all and just less */
	EXPECT_EQ(-EINVAL, pcm_try_setup(pcm, "S16_LE", 2, 44100, 440));
	ASSERT_EQ(0, pcm_try_setup(pcm, "S16_LE", 2, 44100, 441));
	pcm_play(pcm, 8820);
	finish(pcm, 0);

	pcm = pcm_open(O_RDONLY);
	EXPECT_EQ(-EINVAL, pcm_try_setup(pcm, "U8", 1, 8000, 320));
	EXPECT_EQ(-EINVAL, pcm_try_setup(pcm, "U8", 2, 16000, 320));
	EXPECT_EQ(0, pcm_try_setup(pcm, "U8", 1, 16000, 320));
}

TEST_F(playback, goes_on_while_flips_fill_the_link)
{
	struct kms *kms = self->kms;
	struct fb *fbs[] = { show_noise(kms, XRGB8888), kms_fb(kms, XRGB8888) };
	u64 frame_bits = (u64)kms->width * kms->height * client_wire_bits(XRGB8888);
	struct pcm *pcm;

	/* A frame takes 35 ms, nearly as long as the samples that are written with each. */
	link_slow_down(frame_bits / 35 / link_get("forward_pairs"));
	pcm = pcm_start(O_WRONLY, "S16_LE", 2, 44100);
	pcm_play(pcm, 4 * 1764);
	for (int i = 0; i < 12; i++) {
		kms_flip(kms, fbs[i % 2], NULL, 0, KMS_ASYNC);
		pcm_play(pcm, 1764);
	}
	finish(pcm, 0);
	screen_expect(fbs[1]);
}

TEST_F(playback, goes_on_while_the_link_changes_rate)
{
	static const u64 pair_kbps[] = { 100000, 10000, 400000, 25000, 200000 };
	struct pcm *pcm = pcm_start(O_WRONLY, "S16_LE", 2, 48000);
	struct pcm *microphone = pcm_start(O_RDONLY, "U8", 1, 8000);

	link_override("max_pair_rate_kbps", 400000);
	pcm_play(pcm, 5 * 1920);
	pcm_record(microphone, 1);
	for (size_t i = 0; i < ARRAY_SIZE(pair_kbps); i++) {
		link_set("max_pair_rate_kbps", pair_kbps[i]);
		pcm_play(pcm, 3840);
		pcm_record(microphone, 640);
		EXPECT_EQ(pair_kbps[i], fixture_get("rate-kbps"));
	}
	pcm_close(microphone);
	finish(pcm, 0);
	microphone_expect(microphone);
}

static void set_switch(unsigned int channel, const char *state)
{
	char name[64];

	snprintf(name, sizeof(name), "name=%s Playback Switch", switches[channel]);
	wait_until(sound_present());
	run_program((const char *[]){ "amixer", "-q", "-D", "hw:MDDI", "cset", name, state, NULL });
}

/* The card forgets its switches with its client. */
static void defer_new_card(void)
{
	client_set("attached=1");
}

MDDI_FIXTURE(mixer, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(mixer, silences_each_channel)
{
	defer_new_card();
	for (unsigned int i = 0; i < ARRAY_SIZE(switches); i++) {
		set_switch(i, "off");
		play(SOUND_CHANNELS, 480, (2 << i) - 1);
	}
	set_switch(2, "on");
	play(SOUND_CHANNELS, 480, 0x3b);
}

TEST_F(mixer, outlasts_the_power_of_the_client)
{
	const char *mark;

	may_complain();
	defer_new_card();
	set_switch(4, "off");
	wait_until(fixture_get("audio-enabled") == 0x2f);

	mark = fixture_mark();
	file_override(HOST_DIR "/power/wakeup", "disabled");
	suspend_to_idle(2);
	wait_until(link_is_up());
	play(6, 480, 0x10);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));

	link_wait_asleep();
	fixture("client-reset");
	wait_until(fixture_get("audio-enabled") == 0x2f);
	wait_until(link_is_up());
	play(6, 480, 0x10);
}

MDDI_FIXTURE(microphone, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(microphone, arecord_has_every_format_and_rate)
{
	static const struct {
		const char *name;
		unsigned int coding;
	} formats[] = { { "U8" }, { "MU_LAW", 1 }, { "A_LAW", 2 }, { "U16_LE" }, { "S16_LE" } };

	preload_aplay();
	for (size_t i = 0; i < ARRAY_SIZE(rates_hz); i++) {
		const char *mark = fixture_mark();

		record_clip(formats[i % ARRAY_SIZE(formats)].name, rates_hz[i]);
		EXPECT_EQ(formats[i % ARRAY_SIZE(formats)].coding,
			  fixture_get("microphone-coding"));
		EXPECT_EQ(1, fixture_since(mark, "microphone-starts"));
		link_wait_asleep();
		EXPECT_EQ(0, fixture_get("microphone-rate-hz"));
	}
}

TEST_F(microphone, keeps_the_top_bits_of_any_size)
{
	static const struct {
		unsigned int bits, packed;
		const char *format;
	} cases[] = {
		{ 16, 0, "S16_LE" }, { 16, 0, "U8" }, { 12, 0, "U16_LE" }, { 12, 1, "S16_LE" },
		{ 24, 0, "S16_LE" }, { 31, 1, "U16_LE" }, { 5, 1, "U8" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct pcm *pcm;

		client_set("microphone-bits=%u microphone-packed=%u", cases[i].bits,
			   cases[i].packed);
		pcm = pcm_start(O_RDONLY, cases[i].format, 1, 48000);
		pcm_record(pcm, 4800);
		EXPECT_EQ(48000, fixture_get("microphone-rate-hz"));
		microphone_expect(pcm);
		pcm_close(pcm);
	}
}

/* Each start has other noise, so a sample of the last recording would show. */
TEST_F(microphone, starts_each_recording_afresh)
{
	for (int i = 0; i < 3; i++) {
		const char *mark = fixture_mark();
		struct pcm *pcm = pcm_start(O_RDONLY, "U8", 1, 8000);

		pcm_record(pcm, 400);
		microphone_expect(pcm);
		EXPECT_EQ(1, fixture_since(mark, "microphone-starts"));
		sleep_ms(10);
		pcm_close(pcm);
	}
}

static bool recorded_from(const struct pcm *pcm, const u32 *samples)
{
	for (size_t i = 0; i < pcm->frames; i++)
		if (pcm_recorded(pcm, i) != samples[i])
			return false;
	return true;
}

TEST_F(microphone, leaves_out_what_it_heard_while_stopped)
{
	struct pcm *pcm = pcm_start(O_RDONLY, "U8", 1, 8000);
	u64 subframe = 8000 / SUBFRAME_HZ + 1;
	const char *mark;
	size_t first, count;
	u32 *sent;

	pcm_record(pcm, 400);
	ASSERT_EQ(0, ioctl(pcm->fd, SNDRV_PCM_IOCTL_DROP));
	sleep_ms(50);
	ASSERT_EQ(0, ioctl(pcm->fd, SNDRV_PCM_IOCTL_PREPARE));
	sleep_ms(50);
	free(microphone_sent(&first));
	mark = fixture_mark();
	/* The samples of the present sub-frame may come too. */
	first += max(text_value(mark, "microphone-waiting"), subframe) - subframe;

	pcm->frames = 0;
	pcm_record(pcm, 400);
	sent = microphone_sent(&count);
	if (fixture_since(mark, "microphone-starts"))
		first = 0;
	while (first + pcm->frames <= count && !recorded_from(pcm, sent + first))
		first++;
	EXPECT_LE(first + pcm->frames, count);
}
