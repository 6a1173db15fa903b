// SPDX-License-Identifier: GPL-2.0-only
/*
 * Tests of the bridge under a DRM driver that is not ours, which attaches it with
 * a connector or makes its own.
 */

#include <kunit/device.h>
#include <kunit/test.h>
#include <linux/media-bus-format.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_atomic_uapi.h>
#include <drm/drm_bridge_connector.h>
#include <drm/drm_drv.h>
#include <drm/drm_managed.h>

#include "../mddi_bridge.h"

#define WIDTH		800
#define HEIGHT		480
#define FRAME_RATE	60

/* The client's mode needs 576 Mbit/s at 24 bits a pixel. */
#define FAST_KBPS	800000
#define SLOW_KBPS	400000

struct foreign {
	struct drm_device drm;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct drm_connector *connector;
	struct mddi_bridge *bridge;
};

static const struct drm_driver foreign_driver = {
	.driver_features = DRIVER_MODESET | DRIVER_ATOMIC,
};

static const struct drm_mode_config_funcs foreign_config_funcs = {
	.atomic_check = drm_atomic_helper_check,
};

static const struct drm_crtc_funcs foreign_crtc_funcs = {
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};

static const struct way {
	const char *name;
	enum drm_bridge_attach_flags flags;
} ways[] = {
	{ "with a connector", 0 },
	{ "without a connector", DRM_BRIDGE_ATTACH_NO_CONNECTOR },
};

KUNIT_ARRAY_PARAM_DESC(way, ways, name);

KUNIT_DEFINE_ACTION_WRAPPER(unregister_device, device_unregister, struct device *);

static void release_function(struct device *dev)
{
	kfree(to_mddi_device(dev));
}

/* A function with no link: until a commit, the bridge reads only its copy of the client. */
static struct mddi_device *add_function(struct kunit *test)
{
	struct mddi_device *mdev = kzalloc_obj(*mdev);

	KUNIT_ASSERT_NOT_NULL(test, mdev);
	mdev->dev.init_name = "mddi-kunit-display";
	mdev->dev.release = release_function;
	KUNIT_ASSERT_EQ(test, device_register(&mdev->dev), 0);
	KUNIT_ASSERT_EQ(test, kunit_add_action_or_reset(test, unregister_device, &mdev->dev), 0);

	return mdev;
}

static struct foreign *add_foreign(struct kunit *test)
{
	struct device *dev = kunit_device_register(test, "mddi-kunit-crtc");
	struct foreign *f;

	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, dev);
	f = devm_drm_dev_alloc(dev, &foreign_driver, struct foreign, drm);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, f);
	KUNIT_ASSERT_EQ(test, drmm_mode_config_init(&f->drm), 0);
	f->drm.mode_config.funcs = &foreign_config_funcs;
	KUNIT_ASSERT_EQ(test, drmm_crtc_init_with_planes(&f->drm, &f->crtc, NULL, NULL,
							 &foreign_crtc_funcs, NULL), 0);
	KUNIT_ASSERT_EQ(test, drmm_encoder_init(&f->drm, &f->encoder, NULL,
						DRM_MODE_ENCODER_NONE, NULL), 0);
	f->encoder.possible_crtcs = drm_crtc_mask(&f->crtc);

	return f;
}

/* Attaches the bridge in the test's way, which must leave one connector. */
static struct foreign *attach(struct kunit *test)
{
	struct mddi_device *mdev = add_function(test);
	const struct way *way = test->param_value;
	struct foreign *f = add_foreign(test);
	struct drm_mode_config *config = &f->drm.mode_config;

	f->bridge = devm_mddi_bridge_alloc(mdev);
	KUNIT_ASSERT_NOT_ERR_OR_NULL(test, f->bridge);
	f->bridge->display.video_input = true;
	KUNIT_ASSERT_EQ(test, devm_mddi_bridge_add(f->bridge), 0);
	KUNIT_ASSERT_EQ(test, drm_bridge_attach(&f->encoder, &f->bridge->base, NULL, way->flags),
			0);

	if (way->flags & DRM_BRIDGE_ATTACH_NO_CONNECTOR) {
		KUNIT_ASSERT_EQ(test, config->num_connector, 0);
		f->connector = drm_bridge_connector_init(&f->drm, &f->encoder);
		KUNIT_ASSERT_NOT_ERR_OR_NULL(test, f->connector);
	}

	KUNIT_ASSERT_EQ(test, config->num_connector, 1);
	f->connector = list_first_entry(&config->connector_list, struct drm_connector, head);
	drm_mode_config_reset(&f->drm);

	return f;
}

/* Returns the number of modes. */
static int probe(struct foreign *f)
{
	guard(mutex)(&f->drm.mode_config.mutex);

	f->connector->funcs->fill_modes(f->connector, WIDTH, HEIGHT);

	return list_count_nodes(&f->connector->modes);
}

static int plug(struct foreign *f, u16 rgb_bits, unsigned int rate_kbps)
{
	f->bridge->info = (struct mddi_info) {
		.connected = true,
		.max_rate_kbps = rate_kbps,
		.caps.width = WIDTH,
		.caps.height = HEIGHT,
		.caps.frame_rate = FRAME_RATE,
		.caps.rgb_bits = rgb_bits,
		.caps.features = MDDI_FEATURE_PACKED_VIDEO,
	};

	return probe(f);
}

static struct drm_display_mode *first_mode(struct foreign *f)
{
	return list_first_entry(&f->connector->modes, struct drm_display_mode, head);
}

static int check_state(struct foreign *f, struct drm_atomic_commit *state)
{
	struct drm_connector_state *conn_state;
	struct drm_crtc_state *crtc_state;

	crtc_state = drm_atomic_get_crtc_state(state, &f->crtc);
	if (IS_ERR(crtc_state))
		return PTR_ERR(crtc_state);

	conn_state = drm_atomic_get_connector_state(state, f->connector);
	if (IS_ERR(conn_state))
		return PTR_ERR(conn_state);

	crtc_state->active = true;

	return drm_atomic_set_mode_for_crtc(crtc_state, first_mode(f)) ?:
	       drm_atomic_set_crtc_for_connector(conn_state, &f->crtc) ?:
	       drm_atomic_check_only(state);
}

/* Checks a modeset to the first mode. Returns the bus format for the CRTC, or an error. */
static int negotiate(struct foreign *f)
{
	struct drm_atomic_commit *state = drm_atomic_commit_alloc(&f->drm);
	struct drm_modeset_acquire_ctx ctx;
	struct drm_device *drm = &f->drm;
	int ret;

	if (!state)
		return -ENOMEM;

	DRM_MODESET_LOCK_ALL_BEGIN(drm, ctx, 0, ret);
	state->acquire_ctx = &ctx;
	ret = check_state(f, state) ?:
	      drm_atomic_get_new_bridge_state(state, &f->bridge->base)->input_bus_cfg.format;
	drm_atomic_commit_clear(state);
	DRM_MODESET_LOCK_ALL_END(drm, ctx, ret);
	drm_atomic_commit_put(state);

	return ret;
}

static void has_one_connector(struct kunit *test)
{
	struct foreign *f = attach(test);

	KUNIT_EXPECT_EQ(test, f->connector->connector_type, DRM_MODE_CONNECTOR_DSI);
	KUNIT_EXPECT_EQ(test, f->connector->polled, DRM_CONNECTOR_POLL_HPD);
	KUNIT_EXPECT_TRUE(test, drm_connector_has_possible_encoder(f->connector, &f->encoder));
}

static void detects_the_client(struct kunit *test)
{
	struct foreign *f = attach(test);

	KUNIT_EXPECT_EQ(test, probe(f), 0);
	KUNIT_EXPECT_EQ(test, f->connector->status, connector_status_disconnected);

	plug(f, 0x888, FAST_KBPS);
	KUNIT_EXPECT_EQ(test, f->connector->status, connector_status_connected);

	f->bridge->info.connected = false;
	KUNIT_EXPECT_EQ(test, probe(f), 0);
	KUNIT_EXPECT_EQ(test, f->connector->status, connector_status_disconnected);
}

static void offers_what_the_link_carries(struct kunit *test)
{
	struct foreign *f = attach(test);

	KUNIT_ASSERT_EQ(test, plug(f, 0x888, FAST_KBPS), 1);
	KUNIT_EXPECT_EQ(test, first_mode(f)->hdisplay, WIDTH);
	KUNIT_EXPECT_EQ(test, first_mode(f)->vdisplay, HEIGHT);
	KUNIT_EXPECT_EQ(test, drm_mode_vrefresh(first_mode(f)), FRAME_RATE);

	f->bridge->info.max_rate_kbps = SLOW_KBPS;
	KUNIT_EXPECT_EQ(test, negotiate(f), -EINVAL);
	KUNIT_ASSERT_EQ(test, probe(f), 1);
	KUNIT_EXPECT_EQ(test, drm_mode_vrefresh(first_mode(f)), FRAME_RATE / 2);
	KUNIT_EXPECT_GT(test, negotiate(f), 0);
}

static void asks_for_the_narrowest_bus(struct kunit *test)
{
	static const struct {
		u16 rgb_bits;
		unsigned int bpc;
		int format;
	} clients[] = {
		{ 0x888, 8, MEDIA_BUS_FMT_RGB888_1X24 },
		{ 0x666, 6, MEDIA_BUS_FMT_RGB666_1X18 },
		{ 0x565, 6, MEDIA_BUS_FMT_RGB565_1X16 },
	};
	struct foreign *f = attach(test);
	const struct drm_display_info *info = &f->connector->display_info;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(clients); i++) {
		KUNIT_ASSERT_EQ(test, plug(f, clients[i].rgb_bits, FAST_KBPS), 1);
		KUNIT_EXPECT_EQ(test, info->bpc, clients[i].bpc);
		KUNIT_ASSERT_EQ(test, info->num_bus_formats, 1);
		KUNIT_EXPECT_EQ(test, info->bus_formats[0], clients[i].format);
		KUNIT_EXPECT_EQ(test, negotiate(f), clients[i].format);
	}
}

static struct kunit_case bridge_cases[] = {
	KUNIT_CASE_PARAM(has_one_connector, way_gen_params),
	KUNIT_CASE_PARAM(detects_the_client, way_gen_params),
	KUNIT_CASE_PARAM(offers_what_the_link_carries, way_gen_params),
	KUNIT_CASE_PARAM(asks_for_the_narrowest_bus, way_gen_params),
	{}
};

static struct kunit_suite bridge_suite = {
	.name = "mddi_bridge",
	.test_cases = bridge_cases,
};

kunit_test_suite(bridge_suite);
