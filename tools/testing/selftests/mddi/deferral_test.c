// SPDX-License-Identifier: GPL-2.0-only
/* Each resource's provider comes late in turn. Needs one of overlays/deferral*.dtso. */
#include "lib/inventory.h"
#include "lib/works.h"

#include "harness.h"

#define PLATFORM	"/sys/bus/platform/devices/"
#define AMBA		"/sys/bus/amba/devices/"

#define HOST		"c000000.mddi"
#define PHY		"c001000.phy"
#define DISPLAY		"mddi0.display"

struct resource {
	const char *provider;
	/* The device that must wait for it, and the reason that its driver must give */
	const char *consumer;
	const char *reason;
	/* A device between the provider and the host, which cannot stay without the provider */
	const char *between;
};

static const struct resource of_any_host[] = {
	{ PLATFORM "regulator-mddi-pwr", HOST, "cannot get client-supply" },
	{ AMBA "9030000.gpio", HOST, "cannot get detect-gpios" },
	{}
}, of_reference_host[] = {
	{ PLATFORM "clock-mddi-gate", HOST, "cannot get the clock" },
	{ PLATFORM "c003000.reset-controller", HOST, "cannot get the reset" },
	/* Once the host has had its PHY, a device link makes it wait. */
	{ PLATFORM PHY, HOST, "supplier " PHY " not ready" },
	{ PLATFORM "clock-phy-gate", PHY, "cannot get the clock", PLATFORM PHY },
	{}
}, of_msm_host[] = {
	{ PLATFORM "clock-mddi-gate", HOST, "cannot get the link clock" },
	{ PLATFORM "clock-bus-gate", HOST, "cannot get the bus clock" },
	{}
}, of_panel[] = {
	{ PLATFORM "panel", DISPLAY, "cannot get the panel" },
	{ PLATFORM "backlight", DISPLAY, "cannot get the panel", PLATFORM "panel" },
	{}
};

/* The device's line in the kernel's list, or NULL */
static const char *deferral_of(const char *device)
{
	static char list[4096];

	if (file_try_read("/sys/kernel/debug/devices_deferred", list, sizeof(list)))
		fail("cannot read devices_deferred");
	for (char *line = strtok(list, "\n"); line; line = strtok(NULL, "\n"))
		if (!strncmp(line, device, strlen(device)))
			return line;
	return NULL;
}

static bool waits_for(const char *device, const char *reason)
{
	const char *line = deferral_of(device);

	return line && strstr(line, reason);
}

/* Unlike "bind", this lists a device that defers. The write fails if a device link is why. */
static void probe(const char *device)
{
	file_try_write("/sys/bus/platform/drivers_probe", basename(device));
}

static void expect_recovery(const char *consumer)
{
	picture_works();
	wait_until(!deferral_of(consumer) && !deferral_of(HOST));
}

static void withhold(struct __test_metadata *_metadata, const struct resource *resource)
{
	struct binding *host, *provider;
	const char *inventory;

	host = take_away(PLATFORM HOST);
	if (resource->between)
		take_away(resource->between);
	provider = take_away(resource->provider);
	inventory = inventory_take(host);

	if (resource->between)
		probe(resource->between);
	probe(HOST);
	wait_until(waits_for(resource->consumer, resource->reason));
	TH_LOG("%s: %s", basename(resource->provider), deferral_of(resource->consumer));
	EXPECT_FALSE(kms_present());
	if (strcmp(resource->consumer, DISPLAY))
		inventory_expect(host, inventory, resource->provider);

	/* The rest is the kernel's doing. */
	bind_device(provider);
	expect_recovery(resource->consumer);
}

static void withhold_each(struct __test_metadata *_metadata, const struct resource *resources)
{
	for (; resources->provider; resources++)
		withhold(_metadata, resources);
}

/* Only a PHY that has never had a driver is left for the host's own driver to miss. */
static void bring_late_phy(struct __test_metadata *_metadata)
{
	fail_hook = test_failed;
	test.metadata = _metadata;
	wait_until(waits_for(HOST, "cannot get the PHY"));
	TH_LOG("%s: %s", PHY, deferral_of(HOST));
	EXPECT_FALSE(file_exists(LINK_DIR));

	run_program((const char *[]){ "modprobe", "phy-mddi-ds", NULL });
	file_write(PLATFORM PHY "/driver_override", "mddi-ds-phy");
	probe(PHY);
	expect_recovery(HOST);
}

FIXTURE(deferral) { bool is_msm; };

FIXTURE_SETUP(deferral)
{
	struct kms *kms;

	if (!file_exists(AMBA "9030000.gpio"))
		SKIP(return, "needs an overlay for deferral");
	if (file_exists(PLATFORM PHY) && !file_exists(PLATFORM PHY "/driver"))
		bring_late_phy(_metadata);

	kms = test_begin(_metadata, NEEDS_MODEL);
	if (kms) {
		kms_close(kms);
		self->is_msm = !strcmp(fixture("get controller"), "msm\n");
	}
}

FIXTURE_TEARDOWN(deferral)
{
	test_end(_metadata);
}

TEST_F(deferral, of_each_resource_ends_in_a_picture)
{
	withhold_each(_metadata, of_any_host);
	withhold_each(_metadata, self->is_msm ? of_msm_host : of_reference_host);
	if (board_has(BOARD_PANEL)) {
		withhold_each(_metadata, of_panel);
		wait_until(fixture_get("backlight"));
	}
}
