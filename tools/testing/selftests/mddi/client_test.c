// SPDX-License-Identifier: GPL-2.0-only
/* A version 1 client chip: its set-up from a firmware file, and its registers. */
#include <endian.h>
#include <fcntl.h>

#include "lib/wire.h"

#include "harness.h"

#define CLIENT_DIR	LINK_DIR ".client"
#define DRIVER_DIR	"/sys/bus/mddi/drivers/mddi-client-generic"
#define TRACING		"/sys/kernel/tracing"
#define REGISTER_DATA	14
#define ATTEMPTS	3

/* The model's registers. Those of the PWM only hold what is written. */
#define REG_WINDOW	0x1100e0
#define REG_PWM		0x140000

#define WRITE(values)	(1 | (1 + (values)) << 16)
#define DELAY		(2 | 1 << 16)
#define POLL		(3 | 4 << 16)
#define UPDATE		(4 | 3 << 16)
#define WINDOW		(5 | 2 << 16)

enum { AT_VERSION = 8, AT_SIZE = 12, AT_CRC = 16, AT_RECORDS = 20 };

struct image {
	size_t size;
	u8 bytes[0x10100];
};

static struct image original, image;

#define append(...) \
	append_words((const u32[]){ __VA_ARGS__ }, sizeof((u32[]){ __VA_ARGS__ }) / sizeof(u32))

static void put_word(size_t offset, u32 word)
{
	word = htole32(word);
	memcpy(image.bytes + offset, &word, sizeof(word));
}

static void seal(void)
{
	put_word(AT_SIZE, image.size);
	put_word(AT_CRC, crc32_of(image.bytes + AT_RECORDS, image.size - AT_RECORDS));
}

static void append_words(const u32 *words, size_t count)
{
	for (size_t i = 0; i < count; i++, image.size += 4)
		put_word(image.size, words[i]);
	seal();
}

static bool has_node(void)
{
	return file_exists(CLIENT_DIR "/of_node");
}

static const char *firmware_path;

static void rebind_with(const struct image *file)
{
	int fd = open(firmware_path, O_WRONLY | O_TRUNC);

	if (fd < 0 || write(fd, file->bytes, file->size) != file->size || close(fd))
		fail("writing %s: %m", firmware_path);
	if (file_exists(CLIENT_DIR "/driver"))
		file_write(DRIVER_DIR "/unbind", "mddi0.client");
	/* This fails for a malformed file. */
	file_try_write(DRIVER_DIR "/bind", "mddi0.client");
}

static void restore_firmware(void *unused)
{
	rebind_with(&original);
	client_unplug();
	client_plug();
}

/* Makes "image" the board's firmware, to add to. */
static void edit_firmware(void)
{
	ssize_t size;
	int fd;

	firmware_path = has_node() ? "/lib/firmware/mddi/qemu-bridge.bin" :
				     "/lib/firmware/mddi/d263-8722.bin";
	fd = open(firmware_path, O_RDONLY);
	size = read(fd, original.bytes, sizeof(original.bytes));
	if (size < AT_RECORDS)
		fail("reading %s: %m", firmware_path);
	close(fd);
	original.size = size;
	image = original;
	/* The settings must go back after this, which changes one. */
	client_set("attached=1");
	defer(restore_firmware, NULL);
}

static u32 chip_register(u32 address)
{
	return strtoul(fixture("bridge-register %#x", address), NULL, 10);
}

/* Whether a line about MDDI, new since the last call, has this number after "offset". */
static bool kmsg_has_offset(int fd, size_t offset)
{
	char record[2048];
	bool found = false;
	ssize_t length;

	while ((length = read(fd, record, sizeof(record) - 1)) > 0) {
		const char *word;

		record[length] = '\0';
		word = strstr(record, "offset ");
		found |= word && strstr(record, "mddi") && strtoul(word + 7, NULL, 0) == offset;
	}
	return found;
}

static void expect_set_up(const char *mark, const struct fb *fb)
{
	wait_until(fixture_since(mark, "bridge-starts"));
	screen_expect(fb);
	if (fixture_since(mark, "bridge-dark-pixels"))
		fail("pixels came before the set-up");
	if (fixture_since(mark, "bridge-strays"))
		fail("a register was touched that the firmware does not name");
}

/* Plugs in a client with these settings, and expects it to show a picture. */
static const char *replug(struct kms *kms, const char *settings)
{
	const char *mark = fixture_mark();

	client_replace("%s", settings);
	expect_set_up(mark, kms_start(kms, XRGB8888));
	return mark;
}

static void expect_failure(struct kms *kms, const char *settings)
{
	const char *mark;

	may_complain();
	client_unplug();
	/* A shorter absence is a bounce, through which the connector stays. */
	wait_until(!kms_connected(kms));
	mark = fixture_mark();
	client_set("%s attached=1", settings);
	wait_until(link_state_is("failed"));
	if (fixture_since(mark, "power-cycles") != ATTEMPTS)
		fail("%llu attempts", (unsigned long long)fixture_since(mark, "power-cycles"));
	if (fixture_since(mark, "bridge-starts") || fixture_since(mark, "pixels"))
		fail("the set-up went on after a step had failed");
	/* A compositor must be able to tell. */
	wait_until(!kms_connected(kms) ||
		   kms_get(kms, kms->connector, "link-status") == DRM_MODE_LINK_STATUS_BAD);
}

MDDI_FIXTURE(client, NEEDS_MODEL | NEEDS_MSM);

TEST_F(client, is_set_up_at_boot)
{
	show_noise(self->kms, XRGB8888);
	EXPECT_EQ(1, fixture_get("bridge-lit"));
	/* Without a node, the display cannot know that a driver is still to be loaded. */
	if (has_node())
		EXPECT_EQ(0, fixture_get("bridge-dark-pixels"));
}

TEST_F(client, matches_by_its_node_or_else_its_codes)
{
	char alias[256];

	ASSERT_EQ(0, file_try_read(CLIENT_DIR "/modalias", alias, sizeof(alias)));
	EXPECT_TRUE(file_exists(DRIVER_DIR "/mddi0.client"));
	if (has_node()) {
		EXPECT_NE(NULL, strstr(alias, "Cqemu,mddi-bridge"));
		replug(self->kms, "bridge-manufacturer=0 bridge-product=0");
	} else {
		EXPECT_EQ(0, strcasecmp(alias, "mddi:client:md263p8722"));
	}
}

TEST_F(client, is_set_up_after_a_power_cycle)
{
	client_unplug();
	EXPECT_EQ(0, fixture_get("bridge-lit"));
	EXPECT_EQ(1, fixture_since(replug(self->kms, "bridge-lock-us=5000"), "bridge-starts"));
}

TEST_F(client, is_set_up_after_a_reset)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	fixture("client-reset");
	expect_set_up(mark, fb);
}

TEST_F(client, with_the_recorded_capabilities)
{
	struct fb *fb;

	client_replace("bridge-recorded=on red-bits=5 green-bits=6 blue-bits=5");
	fb = show_noise(self->kms, RGB565);
	EXPECT_EQ(fixture_get("width"), fb->width);
	EXPECT_EQ(0x5565, fixture_get("pixel-format"));
}

TEST_F(client, answers_a_read_late)
{
	const char *mark;

	edit_firmware();
	append(WRITE(1), REG_PWM, 0x12345678, UPDATE, REG_PWM, 0xff00, 0xa500);
	rebind_with(&image);
	mark = replug(self->kms, "bridge-read-delay=3");
	EXPECT_EQ(0x1234a578, chip_register(REG_PWM));
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}

TEST_F(client, is_read_again_after_a_damaged_answer)
{
	const char *mark;

	client_unplug();
	fixture_defer("clear-faults");
	/* In the PLL's control register, this is the bit that says it has locked. */
	fixture("damage reverse %d %d", PACKET_REGISTER, REGISTER_DATA + 1);
	mark = replug(self->kms, "bridge-lock-us=20000");
	EXPECT_EQ(1, fixture_since(mark, "damaged-packets"));
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}

TEST_F(client, is_written_again_after_damage)
{
	/* The address, and the value */
	static const unsigned int bytes[] = { 9, REGISTER_DATA };

	fixture_defer("clear-faults");
	for (size_t i = 0; i < ARRAY_SIZE(bytes); i++) {
		const char *mark;

		fixture("damage forward %d %u", PACKET_REGISTER, bytes[i]);
		mark = replug(self->kms, "bridge-lock-us=200");
		EXPECT_EQ(1, fixture_since(mark, "damaged-packets"));
		EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
	}
}

TEST_F(client, that_answers_no_read_fails)
{
	expect_failure(self->kms, "bridge-read-lost=on");
	replug(self->kms, "bridge-read-lost=off");
}

TEST_F(client, whose_poll_never_comes_true_fails)
{
	expect_failure(self->kms, "bridge-no-lock=on");
	replug(self->kms, "bridge-no-lock=off");
}

TEST_F(client, that_keeps_failing_is_tried_ever_less_often)
{
	const char *mark;

	expect_failure(self->kms, "bridge-no-lock=on");
	mark = fixture_mark();

	/* The waits are 1, 2, 4 and 8 seconds. */
	sleep_ms(12000);
	EXPECT_GE(3, fixture_since(mark, "power-cycles"));
	EXPECT_LE(2, fixture_since(mark, "power-cycles"));
	replug(self->kms, "bridge-no-lock=off");
}

TEST_F(client, gets_each_window_in_its_registers)
{
	struct drm_mode_rect clips[] = { rect(3, 5, 20, 7), rect(30, 1, 2, 40) };
	struct fb *fb;

	edit_firmware();
	for (u32 edge = 0; edge < 4; edge++)
		append(WINDOW, REG_WINDOW + 4 * edge, edge);
	rebind_with(&image);
	replug(self->kms, "bridge-window=on");
	fb = show_noise(self->kms, XRGB8888);
	for (size_t i = 0; i < ARRAY_SIZE(clips); i++) {
		fb_noise_rect(fb, clips[i]);
		kms_flip(self->kms, fb, &clips[i], 1, KMS_ASYNC);
		screen_expect(fb);
		EXPECT_EQ(clips[i].x1, chip_register(REG_WINDOW));
		EXPECT_EQ(clips[i].y1, chip_register(REG_WINDOW + 4));
		EXPECT_EQ(clips[i].x2 - 1, chip_register(REG_WINDOW + 8));
		EXPECT_EQ(clips[i].y2 - 1, chip_register(REG_WINDOW + 12));
	}
	EXPECT_EQ(0, fixture_get("bridge-window-misses"));
}

/* 116 pixels of two bytes make a length of 0x102. */
TEST_F(client, gets_no_video_with_a_length_that_ends_in_2)
{
	struct drm_mode_rect clip = rect(0, 0, 29, 4);
	const char *mark = replug(self->kms, "bridge-length-bug=on");
	struct fb *fb = show_noise(self->kms, RGB565);

	fb_noise_rect(fb, clip);
	kms_flip(self->kms, fb, &clip, 1, KMS_ASYNC);
	screen_expect(fb);
	EXPECT_EQ(0, fixture_since(mark, "bridge-quirk-errors"));
}

/* So would one more value. */
TEST_F(client, takes_the_longest_write)
{
	const u32 values = 60;
	const char *mark;

	edit_firmware();
	append(WRITE(values), REG_PWM);
	for (u32 i = 1; i <= values; i++)
		append(i);
	rebind_with(&image);
	mark = replug(self->kms, "bridge-length-bug=on");
	for (u32 i = 0; i < values; i++)
		EXPECT_EQ(i + 1, chip_register(REG_PWM + 4 * i));
	EXPECT_EQ(0, fixture_since(mark, "bridge-quirk-errors"));
}

/* Also starts the next image from the board's, whose steps would touch registers. */
static bool refused_at(size_t offset)
{
	u64 accesses = fixture_get("forward-146");
	int kmsg = kmsg_open();
	bool refused;

	rebind_with(&image);
	refused = kmsg_has_offset(kmsg, offset) && !file_exists(CLIENT_DIR "/driver");
	close(kmsg);
	image = original;
	return refused && fixture_get("forward-146") == accesses;
}

TEST_F(client, refuses_a_bad_firmware_header)
{
	may_complain();
	edit_firmware();
	image.size = AT_RECORDS - 1;
	EXPECT_TRUE(refused_at(0));
	image.bytes[0] ^= 1;
	EXPECT_TRUE(refused_at(0));
	put_word(AT_VERSION, 2);
	EXPECT_TRUE(refused_at(AT_VERSION));
	image.size -= 4;
	EXPECT_TRUE(refused_at(AT_SIZE));
	image.bytes[image.size - 1] ^= 1;
	EXPECT_TRUE(refused_at(AT_CRC));
	while (image.size <= 0x10000) {
		put_word(image.size, DELAY);
		image.size += 8;
	}
	seal();
	EXPECT_TRUE(refused_at(AT_SIZE));
}

TEST_F(client, refuses_a_bad_firmware_record)
{
	static const struct {
		const char *what;
		size_t count;
		u32 words[63];
	} records[] = {
		{ "operation 0", 2, { 1 << 16, 0 } },
		{ "operation 6", 2, { 6 | 1 << 16, 0 } },
		{ "a record past the end", 2, { WRITE(1), REG_PWM } },
		{ "a write of nothing", 2, { WRITE(0), REG_PWM } },
		{ "a write of 61 values", 63, { WRITE(61), REG_PWM } },
		{ "a delay of two words", 3, { DELAY + (1 << 16), 1, 1 } },
		{ "a delay past the total", 2, { DELAY, 10000000 } },
		{ "a delay that wraps the total", 2, { DELAY, 0xffffffff } },
		{ "a poll without a limit", 5, { POLL, REG_PWM, 1, 1, 0 } },
		{ "a poll outside its mask", 5, { POLL, REG_PWM, 1, 2, 1000 } },
		{ "an update outside its mask", 4, { UPDATE, REG_PWM, 1, 2 } },
		{ "a fifth edge", 3, { WINDOW, REG_WINDOW, 4 } },
	};

	may_complain();
	edit_firmware();
	for (size_t i = 0; i < ARRAY_SIZE(records); i++) {
		append_words(records[i].words, records[i].count);
		EXPECT_TRUE(refused_at(original.size))
			TH_LOG("%s", records[i].what);
	}
	image.size += 2;
	seal();
	EXPECT_TRUE(refused_at(original.size));
	for (int i = 0; i < 9; i++)
		append(WINDOW, REG_WINDOW, 0);
	EXPECT_TRUE(refused_at(image.size - 12));
}

TEST_F(client, has_a_regmap_that_can_be_traced)
{
	static char trace[65536];

	EXPECT_TRUE(file_exists("/sys/kernel/debug/regmap/mddi0.client"));
	file_override(TRACING "/events/regmap/enable", "1");
	replug(self->kms, "bridge-lock-us=200");
	ASSERT_EQ(0, file_try_read(TRACING "/trace", trace, sizeof(trace)));
	/* The PLL's lock, and the start */
	EXPECT_NE(NULL, strstr(trace, "regmap_reg_read: mddi0.client reg=108020 val=101\n"));
	EXPECT_NE(NULL, strstr(trace, "mddi0.client reg=110008 "));
}

/* Last: for 10 seconds after a resume, the kernel serves the firmware from its cache. */
TEST_F(client, is_set_up_after_suspend)
{
	struct fb *fb = show_noise(self->kms, XRGB8888);
	const char *mark = fixture_mark();

	if (file_exists("/sys/power/pm_test"))
		suspend_devices();
	else
		suspend_to_idle(2);
	expect_set_up(mark, fb);
	EXPECT_EQ(1, fixture_since(mark, "power-cycles"));
}
