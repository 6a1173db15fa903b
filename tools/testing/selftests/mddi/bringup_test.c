// SPDX-License-Identifier: GPL-2.0-only
/* From power to a negotiated link, with good clients and bad. */
#include "lib/wire.h"

#include "harness.h"

#define START_RATE_KBPS		1000
#define DRIVER_OFF_NS		10
#define REQUEST_CAPABILITY	0x01

/* Offsets in a capability packet, from its first field. */
enum {
	CAP_MIN_VERSION = 2,
	CAP_RATE = 4,
	CAP_WIDTH = 7,
	CAP_HEIGHT = 9,
	CAP_RGB_BITS = 15,
	CAP_FRAME_RATE = 23,
	CAP_BYTES = 36,
	CAP_LONG_BYTES = 100,
};

static const char *const negotiated[] = {
	"protocol_version", "forward_pairs", "reverse_pairs", "forward_rate_kbps",
	"reverse_rate_kbps", "round_trip_clocks", "reverse_divisor", "turnaround1_bytes",
	"turnaround2_bytes", "client_width", "client_height", "client_frame_rate",
	"client_max_rate_kbps",
};

static u64 least_divisor(void)
{
	return DIV_ROUND_UP(link_get("round_trip_clocks") + 1, 2);
}

/* EP 1 629 654, X and XI, in millionths of a bit: kbit/s times ns. */
static void expect_formulas(struct __test_metadata *_metadata)
{
	u64 rate_kbps = link_get("forward_rate_kbps"), pairs = link_get("forward_pairs");
	u64 off = rate_kbps * DRIVER_OFF_NS, bit = 1000000;
	u64 trip = (link_get("round_trip_clocks") + 1) * pairs * bit;

	EXPECT_EQ(DIV_ROUND_UP(off, 8 * bit), link_get("turnaround1_bytes"));
	EXPECT_EQ(DIV_ROUND_UP(off + trip, 8 * bit), link_get("turnaround2_bytes"));
	EXPECT_GE(link_get("reverse_divisor"), least_divisor());
	EXPECT_GE(link_get("reverse_pairs"), labs((long)(link_get("reverse_rate_kbps") -
		  link_pair_rate_kbps() * link_get("reverse_pairs") / 2 /
		  link_get("reverse_divisor"))));
}

static void expect_attributes(struct __test_metadata *_metadata, int result)
{
	for (size_t i = 0; i < ARRAY_SIZE(negotiated); i++) {
		u64 value;

		EXPECT_EQ(result, link_try_get(negotiated[i], &value))
			TH_LOG("%s", negotiated[i]);
	}
}

static void expect_no_link(struct __test_metadata *_metadata, struct kms *kms)
{
	wait_until(!kms_connected(kms));
	expect_attributes(_metadata, -ENOLINK);
}

/* Unplugs for longer than a bounce: until the driver says, in one line, that nobody is there. */
static void unplug_for_good(struct __test_metadata *_metadata)
{
	int kmsg = kmsg_open();
	unsigned int lines;

	client_unplug();
	wait_until((lines = kmsg_count(kmsg, LOG_INFO, false)));
	EXPECT_EQ(1, lines);
	close(kmsg);
}

/* Plugs in the client that the test has spoilt. */
static void expect_refusal(struct __test_metadata *_metadata, struct kms *kms)
{
	const char *mark = fixture_mark();
	int kmsg = kmsg_open();

	may_complain();
	client_set("attached=1");
	wait_until(link_state_is("failed"));
	expect_no_link(_metadata, kms);
	EXPECT_EQ(1, kmsg_count(kmsg, LOG_INFO, false));
	EXPECT_EQ(0, fixture_since(mark, "video-packets"));
	EXPECT_EQ(0, fixture_get("powered"));
	close(kmsg);
}

static const struct packet_log *log_replug(void)
{
	client_unplug();
	fixture("log-clear");
	client_plug();
	return fixture_log();
}

MDDI_FIXTURE(sysfs, ANY_BOARD);

TEST_F(sysfs, is_consistent)
{
	expect_attributes(_metadata, 0);
	EXPECT_LE(link_pair_rate_kbps(), link_get("client_max_rate_kbps"));
	expect_formulas(_metadata);
}

MDDI_FIXTURE(bringup, NEEDS_MODEL);

TEST_F(bringup, sysfs_describes_the_client)
{
	client_replace("width=123 height=45 frame-rate=67");
	EXPECT_EQ(123, link_get("client_width"));
	EXPECT_EQ(45, link_get("client_height"));
	EXPECT_EQ(67, link_get("client_frame_rate"));
	EXPECT_EQ(fixture_get("max-rate-mbps") * 1000, link_get("client_max_rate_kbps"));
	EXPECT_EQ(fixture_get("version"), link_get("protocol_version"));
}

TEST_F(bringup, follows_the_patents_order)
{
	unsigned int ask, status, capability, measure, video;
	const struct packet_log *log;

	client_unplug();
	fixture("log-clear");
	client_plug();
	show_noise(self->kms, XRGB8888);
	log = fixture_log();

	capability = log_find(log, 0, PACKET_CAPABILITY);
	video = log_find(log, 0, PACKET_VIDEO);
	ASSERT_LT(capability, video);
	ASSERT_LT(video, log->count);

	EXPECT_EQ(PACKET_HEADER, log->packets[0].type);
	for (unsigned int i = 0; i < capability; i++)
		if (!log->packets[i].reverse)
			EXPECT_LE(log->packets[i].rate_kbps, START_RATE_KBPS);

	ASSERT_GE(capability, 2);
	status = capability - 1;
	ask = capability - 2;
	EXPECT_EQ(PACKET_STATUS, log->packets[status].type);
	EXPECT_EQ(PACKET_ENCAPSULATION, log->packets[ask].type);
	EXPECT_TRUE(log->packets[ask].bytes[PACKET_FIELDS] & REQUEST_CAPABILITY);

	/* The measurement that counts is the last, and it is made at the final rate. */
	for (measure = video; measure > capability; measure--)
		if (log->packets[measure].type == PACKET_ROUND_TRIP)
			break;
	ASSERT_GT(measure, capability);
	EXPECT_EQ(link_get("forward_rate_kbps"), log->packets[measure].rate_kbps);
	EXPECT_EQ(link_get("forward_rate_kbps"), log->packets[video].rate_kbps);
}

TEST_F(bringup, rate_is_the_lower_of_boards_and_clients)
{
	u64 first_kbps = link_pair_rate_kbps(), lower_mbps = first_kbps * 31 / 100000 ?: 1;

	client_replace("max-rate-mbps=%" PRIu64, lower_mbps);
	EXPECT_LE(link_pair_rate_kbps(), lower_mbps * 1000);
	EXPECT_GE(link_pair_rate_kbps(), lower_mbps * 990);
	show_noise(self->kms, XRGB8888);

	client_replace("max-rate-mbps=450");
	EXPECT_GE(link_pair_rate_kbps(), first_kbps);
	show_noise(self->kms, XRGB8888);
}

TEST_F(bringup, without_a_client)
{
	const char *mark;

	unplug_for_good(_metadata);
	expect_no_link(_metadata, self->kms);

	mark = fixture_mark();
	sleep_ms(200);
	EXPECT_EQ(0, fixture_since(mark, "link-bits"));
	EXPECT_EQ(0, fixture_since(mark, "interrupts"));
}

TEST_F(bringup, refuses_a_mute_client_until_it_is_replugged)
{
	unplug_for_good(_metadata);
	client_set("mute=1");
	expect_refusal(_metadata, self->kms);

	client_replace("mute=0");
	show_noise(self->kms, XRGB8888);
}

TEST_F(bringup, refuses_a_client_without_a_common_version)
{
	unplug_for_good(_metadata);
	client_set("version=9 min-version=8");
	expect_refusal(_metadata, self->kms);
}

TEST_F(bringup, finds_a_common_version)
{
	client_replace("version=9 min-version=0");
	EXPECT_LT(link_get("protocol_version"), 9);
	show_noise(self->kms, XRGB8888);
}

TEST_F(bringup, asks_again_for_a_damaged_capability)
{
	const struct packet_log *log;

	fixture_defer("damage reverse %d 0 0", PACKET_CAPABILITY);
	fixture("damage reverse %d %d", PACKET_CAPABILITY, PACKET_FIELDS + CAP_WIDTH);
	log = log_replug();
	EXPECT_LT(log_find(log, log_find(log, 0, PACKET_CAPABILITY) + 1, PACKET_CAPABILITY),
		  log->count);
	EXPECT_EQ(fixture_get("width"), link_get("client_width"));
}

/* The log has the start of the client's own packet. The rest is about audio. */
static void true_capability(u8 fields[CAP_LONG_BYTES])
{
	const struct packet_log *log = log_replug();
	unsigned int i = log_find(log, 0, PACKET_CAPABILITY);

	if (i == log->count)
		fail("the client sent no capability packet");
	memset(fields, 0, CAP_LONG_BYTES);
	memcpy(fields, log->packets[i].bytes + PACKET_FIELDS,
	       sizeof(log->packets[i].bytes) - PACKET_FIELDS);
}

static void unplug_and_forge(struct __test_metadata *_metadata, const u8 *fields, size_t count)
{
	char hex[2 * CAP_LONG_BYTES + 1];

	to_hex(hex, fields, count);
	unplug_for_good(_metadata);
	fixture("capability %s", count ? hex : "-");
}

TEST_F(bringup, accepts_a_longer_capability)
{
	u8 fields[CAP_LONG_BYTES];

	true_capability(fields);
	memset(fields + CAP_BYTES, 0xff, CAP_LONG_BYTES - CAP_BYTES);
	unplug_and_forge(_metadata, fields, CAP_LONG_BYTES);
	client_plug();
	show_noise(self->kms, XRGB8888);
}

MDDI_FIXTURE(capability, NEEDS_MODEL);

FIXTURE_VARIANT(capability) {
	size_t bytes;
	/* A 16-bit field to overwrite. */
	size_t offset;
	u16 value;
};

FIXTURE_VARIANT_ADD(capability, empty) { 0 };
FIXTURE_VARIANT_ADD(capability, one_byte_short) { CAP_BYTES - 1, CAP_BYTES };
FIXTURE_VARIANT_ADD(capability, no_rate) { CAP_BYTES, CAP_RATE, 0 };
FIXTURE_VARIANT_ADD(capability, no_width) { CAP_BYTES, CAP_WIDTH, 0 };
FIXTURE_VARIANT_ADD(capability, no_height) { CAP_BYTES, CAP_HEIGHT, 0 };
FIXTURE_VARIANT_ADD(capability, huge_width) { CAP_BYTES, CAP_WIDTH, 0xffff };
FIXTURE_VARIANT_ADD(capability, no_pixel_format) { CAP_BYTES, CAP_RGB_BITS, 0 };
FIXTURE_VARIANT_ADD(capability, no_green) { CAP_BYTES, CAP_RGB_BITS, 0x808 };
FIXTURE_VARIANT_ADD(capability, no_frame_rate) { CAP_BYTES, CAP_FRAME_RATE, 0 };
FIXTURE_VARIANT_ADD(capability, versions_reversed) { CAP_BYTES, CAP_MIN_VERSION, 0xffff };

TEST_F(capability, is_refused)
{
	u8 fields[CAP_LONG_BYTES];

	/* With a colour map, a client would do without RGB. */
	client_replace("map-entries=0");
	true_capability(fields);
	fields[variant->offset] = variant->value;
	fields[variant->offset + 1] = variant->value >> 8;
	unplug_and_forge(_metadata, fields, variant->bytes);
	expect_refusal(_metadata, self->kms);
}

MDDI_FIXTURE(cable, NEEDS_MODEL);

FIXTURE_VARIANT(cable) { const char *settings; };
FIXTURE_VARIANT_ADD(cable, of_0_ns) { "cable-ns=0" };
FIXTURE_VARIANT_ADD(cable, of_9_ns) { "cable-ns=9" };
FIXTURE_VARIANT_ADD(cable, of_47_ns) { "cable-ns=47" };
FIXTURE_VARIANT_ADD(cable, of_200_ns) { "cable-ns=200" };
/* Here the limit of the reverse rate sets the divisor, and not the round trip. */
FIXTURE_VARIANT_ADD(cable, of_0_ns_at_250_mbps) { "cable-ns=0 max-rate-mbps=250" };
FIXTURE_VARIANT_ADD(cable, of_100_ns_at_77_mbps) { "cable-ns=100 max-rate-mbps=77" };

TEST_F(cable, gets_the_formulas_timing)
{
	client_replace("%s", variant->settings);
	show_noise(self->kms, XRGB8888);
	EXPECT_TRUE(timing_is_classic());
	expect_formulas(_metadata);
}
