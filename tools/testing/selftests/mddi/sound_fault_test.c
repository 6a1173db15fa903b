// SPDX-License-Identifier: GPL-2.0-only
/* Sound on a client that leaves, sleeps or lies, and on a bad cable. */
#include <fcntl.h>
#include <glob.h>
#include <sys/ioctl.h>

#include <sound/asound.h>

#include "lib/binding.h"
#include "lib/sound.h"

#include "link_harness.h"

#define AUDIO_DIR	LINK_DIR ".audio"
#define AUDIO_DATA	10
#define RATE_HZ		16000
#define RATE_FIELD	1
#define PERIOD_FRAMES	640

struct duplex {
	struct pcm *out;
	struct pcm *in;
};

static void stream(struct duplex d, unsigned int periods)
{
	while (periods--) {
		pcm_play(d.out, PERIOD_FRAMES);
		pcm_record(d.in, PERIOD_FRAMES);
	}
}

static void get_going(struct duplex d)
{
	pcm_play(d.out, 4 * PERIOD_FRAMES);
	stream(d, 2);
}

static struct duplex start(void)
{
	struct duplex d = {
		pcm_start(O_WRONLY, "S16_LE", 2, RATE_HZ), pcm_start(O_RDONLY, "U8", 1, RATE_HZ)
	};

	get_going(d);
	return d;
}

static void stop(struct duplex d)
{
	pcm_close(d.in);
	pcm_drain(d.out);
	pcm_close(d.out);
}

static void finish(struct duplex d)
{
	stop(d);
	microphone_expect(d.in);
	speakers_expect(d.out, 0);
}

static void expect_gone(struct __test_metadata *_metadata, struct duplex d)
{
	wait_until(!sound_present());
	EXPECT_EQ(-ENODEV, pcm_try_play(d.out, PERIOD_FRAMES));
	EXPECT_EQ(-ENODEV, pcm_try_record(d.in, PERIOD_FRAMES));
}

static bool has_stream(char direction)
{
	char pattern[128];
	glob_t found;

	snprintf(pattern, sizeof(pattern), AUDIO_DIR "/sound/card*/pcmC*D0%c", direction);
	if (glob(pattern, 0, NULL, &found))
		return false;
	globfree(&found);
	return true;
}

MDDI_FIXTURE(card, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(card, follows_the_capabilities)
{
	struct duplex d = start();

	client_set("audio-channels=0 microphone-rates=0");
	wait_until(!file_exists(AUDIO_DIR));
	expect_gone(_metadata, d);
	client_set("audio-channels=3");
	wait_until(has_stream('p') && !has_stream('c'));
	client_set("audio-channels=0 microphone-rates=2");
	wait_until(has_stream('c') && !has_stream('p'));
	client_set("audio-channels=3");
	wait_until(has_stream('c') && has_stream('p'));
	finish(start());
}

TEST_F(card, survives_an_unplug)
{
	struct duplex d = start();

	may_complain();
	client_unplug();
	expect_gone(_metadata, d);
	client_plug();
	finish(start());
}

TEST_F(card, survives_an_unbind_of_its_driver)
{
	struct duplex d = start();

	unbind_device(AUDIO_DIR);
	expect_gone(_metadata, d);
	link_wait_asleep();
	EXPECT_EQ(0, fixture_get("microphone-rate-hz"));
	rebind(NULL);
	finish(start());
}

TEST_F(card, survives_an_unbind_of_the_host)
{
	struct duplex d = start();

	kms_close(self->kms);
	unbind_device(HOST_DIR);
	expect_gone(_metadata, d);
	rebind(NULL);
	finish(start());
}

TEST_F(card, stays_open_across_system_sleep)
{
	struct duplex d = start();

	file_override(HOST_DIR "/power/wakeup", "disabled");
	suspend_to_idle(2);
	EXPECT_EQ(-ESTRPIPE, pcm_try_play(d.out, PERIOD_FRAMES));
	EXPECT_EQ(-ESTRPIPE, pcm_try_record(d.in, PERIOD_FRAMES));

	ASSERT_EQ(0, ioctl(d.out->fd, SNDRV_PCM_IOCTL_PREPARE));
	ASSERT_EQ(0, ioctl(d.in->fd, SNDRV_PCM_IOCTL_PREPARE));
	d.out->frames = 0;
	d.in->frames = 0;
	speakers_clear();
	get_going(d);
	finish(d);
}

TEST_F(card, stays_open_across_a_reset_of_the_client)
{
	struct duplex d = start();
	const char *mark;

	may_complain();
	fixture("client-reset");
	mark = fixture_mark();
	/* Each stream may have run over or dry meanwhile. */
	wait_until(fixture_get("client-sync") && link_is_up());
	ASSERT_EQ(0, ioctl(d.out->fd, SNDRV_PCM_IOCTL_DROP));
	ASSERT_EQ(0, ioctl(d.in->fd, SNDRV_PCM_IOCTL_DROP));
	ASSERT_EQ(0, pcm_try_setup(d.out, "S16_LE", 2, RATE_HZ, PERIOD_FRAMES));
	ASSERT_EQ(0, pcm_try_setup(d.in, "U8", 1, RATE_HZ, PERIOD_FRAMES));
	get_going(d);
	finish(d);
	EXPECT_GE(fixture_since(mark, "microphone-starts"), 1);
}

/* An audio packet with good CRCs and four bytes of samples, as hexadecimal */
static const char *audio_packet(u8 channel, u16 count, u8 format, u8 rate)
{
	const u8 fields[] = { channel, count, count >> 8, format, rate };

	return wire_packet_hex(PACKET_AUDIO, fields, sizeof(fields), "\1\2\3\4", 4);
}

MDDI_FIXTURE(liar, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(liar, has_each_impossible_packet_dropped)
{
	static const struct {
		u8 channel;
		u16 count;
		u8 format, rate;
	} lies[] = {
		{ 0, 5, 8, RATE_FIELD }, { 0, 3, 8, RATE_FIELD }, { 0, 65535, 8, RATE_FIELD },
		{ 0, 4, 0, RATE_FIELD }, { 0, 4, 31, RATE_FIELD }, { 0, 4, 8, 200 },
		{ 9, 4, 8, RATE_FIELD },
	};
	struct duplex d = start();

	may_complain();
	fixture_defer("clear-faults");
	for (size_t i = 0; i < ARRAY_SIZE(lies); i++) {
		const char *counters = debugfs_text("counters");

		fixture("raw-after-status %s", audio_packet(lies[i].channel, lies[i].count,
							    lies[i].format, lies[i].rate));
		stream(d, 1);
		EXPECT_EQ(1, counter_since(counters, "reverse_dropped"))
			TH_LOG("with lie %zu", i);
	}
	finish(d);
}

TEST_F(liar, cannot_flood_the_log)
{
	const char *counters = debugfs_text("counters");
	unsigned int lines;
	struct duplex d;

	may_complain();
	fixture_defer("clear-faults");
	sleep_ms(LOG_INTERVAL_MS);
	d = start();
	for (int i = 0; i < 12; i++) {
		fixture("raw-flood %s 2", audio_packet(0, 5, 8, RATE_FIELD));
		stream(d, 1);
	}
	finish(d);
	lines = kmsg_count(test.kmsg, LOG_WARNING, false);
	EXPECT_GT(counter_since(counters, "reverse_dropped"), 4 * LOG_BURST);
	EXPECT_GT(lines, 0);
	EXPECT_LE(lines, 2 * LOG_BURST);
}

TEST_F(liar, gets_no_samples_into_a_later_recording)
{
	may_complain();
	fixture_defer("clear-faults");
	fixture("raw-flood %s 2", audio_packet(0, 4, 8, RATE_FIELD));
	fixture("request");
	wait_until(!fixture_get("raw-windows"));
	link_wait_asleep();
	finish(start());
}

MDDI_FIXTURE(cable, NEEDS_MODEL | NEEDS_ICOUNT);

TEST_F(cable, damages_a_sample_that_is_not_sent_again)
{
	const char *mark = fixture_mark();
	struct duplex d = start();
	size_t count, wrong = 0;

	may_complain();
	fixture("damage forward %d %d", PACKET_AUDIO, AUDIO_DATA);
	stream(d, 2);
	stop(d);
	for (unsigned int channel = 0; channel < 2; channel++) {
		u32 *played = speaker_played(channel, &count);

		EXPECT_EQ(d.out->frames, count);
		for (size_t i = 0; i < count; i++)
			wrong += played[i] != sound_noise(d.out->format, channel, i);
	}
	EXPECT_EQ(1, wrong);
	EXPECT_EQ(0, fixture_since(mark, "audio-underruns"));
}

TEST_F(cable, loses_a_packet_whose_samples_are_left_out)
{
	struct duplex d = start();
	size_t count, at = 0, gap;
	u32 *sent;

	may_complain();
	fixture("damage reverse %d %d", PACKET_AUDIO, PACKET_FIELDS);
	stream(d, 2);
	stop(d);
	sent = microphone_sent(&count);
	while (at < d.in->frames && pcm_recorded(d.in, at) == sent[at])
		at++;
	ASSERT_LT(at, d.in->frames);
	for (gap = 1; gap < PERIOD_FRAMES && d.in->frames + gap <= count; gap++) {
		size_t i = at;

		while (i < d.in->frames && pcm_recorded(d.in, i) == sent[i + gap])
			i++;
		if (i == d.in->frames)
			return;
	}
	fail("the recording is not what was sent, less one packet");
}

TEST_F(cable, with_bit_errors_stops_neither_stream)
{
	const char *mark = fixture_mark();
	struct duplex d = start();

	may_complain();
	client_set("ber=1e-7");
	stream(d, 10);
	client_set("ber=0");
	stop(d);
	EXPECT_GT(fixture_since(mark, "damaged-packets"), 10);
	EXPECT_EQ(0, fixture_since(mark, "audio-overruns"));
	finish(start());
}
