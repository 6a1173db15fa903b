// SPDX-License-Identifier: GPL-2.0-only
/* Drivers that go away under their users, and come back. */
#include "lib/binding.h"
#include "lib/instruments.h"

#include "harness.h"

MDDI_FIXTURE(unbind, ANY_BOARD);

FIXTURE_VARIANT(unbind) { const char *device; };
FIXTURE_VARIANT_ADD(unbind, display) { DISPLAY_DIR };
FIXTURE_VARIANT_ADD(unbind, host) { HOST_DIR };
FIXTURE_VARIANT_ADD(unbind, phy) { PHY_DIR };

TEST_F(unbind, with_the_file_open_and_a_flip_pending)
{
	struct kms *old = self->kms, *new;
	struct fb *first = kms_start(old, XRGB8888), *second = kms_fb(old, XRGB8888);

	kms_flip(old, second, NULL, 0, KMS_ASYNC);
	ASSERT_EQ(0, kms_try_flip(old, first, NULL, 0, KMS_ASYNC));
	unbind_device(variant->device);
	kms_wait_event(old);
	EXPECT_EQ(-ENODEV, kms_try_flip(old, second, NULL, 0, 0));
	EXPECT_FALSE(kms_present());

	rebind(NULL);
	new = kms_open();
	first = show_noise(new, XRGB8888);
	kms_close(old);
	redraw(new, first);
}

MDDI_FIXTURE(host, NEEDS_MODEL);

TEST_F(host, leaves_the_client_off_when_unbound)
{
	unbind_device(HOST_DIR);
	EXPECT_FALSE(file_exists(LINK_DIR));
	EXPECT_FALSE(file_exists(LINK_COUNTERS));
	EXPECT_EQ(0, fixture_get("powered"));
	EXPECT_EQ(0, fixture_get("state"));
	EXPECT_EQ(0, fixture_get("clock"));
}

TEST_F(host, keeps_its_name_after_a_core_dump)
{
	may_complain();
	coredump_discard();
	client_unplug();
	client_set("mute=1 attached=1");
	wait_until(coredump_text());
	client_set("mute=0");

	kms_close(self->kms);
	unbind_device(HOST_DIR);
	rebind(NULL);
	ASSERT_TRUE(file_exists(LINK_DIR));
	show_noise(kms_open(), XRGB8888);
	coredump_discard();
}

TEST_F(host, probes_without_a_client)
{
	struct kms *kms;

	kms_close(self->kms);
	client_unplug();
	unbind_device(HOST_DIR);
	rebind(NULL);

	kms = kms_open();
	EXPECT_TRUE(link_state_is("down"));
	EXPECT_FALSE(kms_connected(kms));
	client_plug();
	show_noise(kms, XRGB8888);
}

MDDI_FIXTURE(modules, ANY_BOARD);

TEST_F(modules, unload_and_load_by_alias)
{
	if (!file_exists("/sys/module/mddi/initstate"))
		SKIP(return, "the drivers are built in");

	kms_close(self->kms);
	modules_unload();
	EXPECT_FALSE(file_exists("/sys/bus/mddi"));
	EXPECT_FALSE(kms_present());

	modules_load(NULL);
	show_noise(kms_open(), XRGB8888);
}
