// SPDX-License-Identifier: GPL-2.0-only
/*
 * The devices of a client's functions, which come and go with it and with its
 * capabilities. The display is not among them: it is always there.
 */

#include <linux/of.h>

#include "core.h"

/* Each returns 0 for a client without the function, and otherwise all that its driver reads. */
static u64 mddi_audio_key(const struct mddi_caps *caps)
{
	bool plays = caps->audio_channels && caps->audio_rates;

	if (!plays && !caps->microphone_rates)
		return 0;

	return (u64)!!(caps->features & MDDI_FEATURE_PACKED_AUDIO) << 63 |
	       (u64)(u8)caps->audio_channels << 48 | (u64)caps->audio_buffer << 32 |
	       (u32)caps->audio_rates << 16 | caps->microphone_rates;
}

static u64 mddi_protection_key(const struct mddi_caps *caps)
{
	return caps->protection;
}

static u64 mddi_client_key(const struct mddi_caps *caps)
{
	return BIT_ULL(32) | (u32)caps->manufacturer << 16 | caps->product;
}

static const struct {
	const char *name;
	u32 feature;
	u64 (*key)(const struct mddi_caps *caps);
} mddi_functions[] = {
	{ MDDI_FUNCTION_KEYBOARD, MDDI_FEATURE_KEYBOARD },
	{ MDDI_FUNCTION_POINTER, MDDI_FEATURE_POINTER },
	{ MDDI_FUNCTION_AUDIO, .key = mddi_audio_key },
	{ MDDI_FUNCTION_CAMERA, MDDI_FEATURE_CAMERA },
	{ MDDI_FUNCTION_DATA, MDDI_FEATURE_DATA_CHANNEL },
	{ MDDI_FUNCTION_PROTECTION, .key = mddi_protection_key },
};

#define MDDI_CLIENT_SLOT	ARRAY_SIZE(mddi_functions)
#define MDDI_FIRST_USER_SLOT	(MDDI_CLIENT_SLOT + 1)

static_assert(MDDI_FIRST_USER_SLOT + MDDI_USER_STREAMS == MDDI_MAX_FUNCTIONS);

static void mddi_function_set(struct mddi_link *link, unsigned int index, u64 key,
			      const char *name, struct device_node *node)
{
	struct mddi_function *function = &link->functions[index];
	struct mddi_device *mdev;

	if (function->key == key)
		return;

	if (function->mdev)
		device_unregister(&function->mdev->dev);
	*function = (struct mddi_function) {};
	if (!key)
		return;

	mdev = mddi_device_add(link, name, node,
			       index < MDDI_FIRST_USER_SLOT ? 0 : index - MDDI_FIRST_USER_SLOT);
	if (IS_ERR(mdev))
		dev_err(&link->dev, "cannot add the %s function (%pe)\n", name, mdev);
	else
		*function = (struct mddi_function) { mdev, key };
}

static void mddi_functions_clear(struct mddi_link *link)
{
	unsigned int i;

	for (i = MDDI_MAX_FUNCTIONS; i--; )
		mddi_function_set(link, i, 0, NULL, NULL);
}

static void mddi_functions_add_client(struct mddi_link *link, const struct mddi_caps *caps)
{
	struct device_node *node __free(device_node) = NULL;

	if (link->board.has_chip)
		node = of_get_child_by_name(link->host->dev->of_node, MDDI_FUNCTION_CLIENT);

	mddi_function_set(link, MDDI_CLIENT_SLOT, mddi_client_key(caps),
			  MDDI_FUNCTION_CLIENT, node);
	mddi_chip_probed(link);
}

/* No capability names a user stream, so the device tree does. */
static void mddi_functions_add_user(struct mddi_link *link)
{
	u32 index;

	for_each_available_child_of_node_scoped(link->host->dev->of_node, node) {
		if (!of_node_name_eq(node, "stream"))
			continue;

		if (of_property_read_u32(node, "reg", &index) || index >= MDDI_USER_STREAMS)
			dev_err(&link->dev, "reg of %pOFf must be 0 to %u\n", node,
				MDDI_USER_STREAMS - 1);
		else
			mddi_function_set(link, MDDI_FIRST_USER_SLOT + index, 1, MDDI_FUNCTION_USER,
					  node);
	}
}

/* Not on the link's workqueue: the drivers wait for that as they bind and unbind. */
void mddi_functions_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, functions_work);
	struct mddi_info info;
	unsigned int departures, i;

	scoped_guard(spinlock_irq, &link->queue_lock) {
		info = link->info;
		departures = link->departures;
	}

	/* The client that is there now may be another. */
	if (departures != link->cleared_departures) {
		mddi_functions_clear(link);
		WRITE_ONCE(link->cleared_departures, departures);
	}
	if (!info.connected || !mddi_link_has(link, MDDI_PHY_REVERSE))
		return;

	for (i = 0; i < ARRAY_SIZE(mddi_functions); i++)
		mddi_function_set(link, i,
				  mddi_functions[i].key ? mddi_functions[i].key(&info.caps) :
				  info.caps.features & mddi_functions[i].feature,
				  mddi_functions[i].name, NULL);
	if (mddi_has_registers(link->codec))
		mddi_functions_add_client(link, &info.caps);
	else
		mddi_functions_add_user(link);
}

void mddi_functions_stop(void *data)
{
	struct mddi_link *link = data;

	disable_work_sync(&link->functions_work);
	mddi_functions_clear(link);
}
