// SPDX-License-Identifier: GPL-2.0-only
/*
 * How a function driver learns of its link: the state, the events and the tearing-effect line.
 */

#include <linux/export.h>

#include "core.h"

/**
 * mddi_get_info() - read what is known about a link and its client
 * @mdev: a function on that link
 * @info: the result
 *
 * Context: any.
 */
void mddi_get_info(struct mddi_device *mdev, struct mddi_info *info)
{
	guard(spinlock_irqsave)(&mdev->link->queue_lock);

	*info = mdev->link->info;
}
EXPORT_SYMBOL_GPL(mddi_get_info);

struct mddi_listener {
	struct mddi_link *link;
	struct notifier_block *nb;
};

static void mddi_listener_release(struct device *dev, void *res)
{
	struct mddi_listener *listener = res;

	blocking_notifier_chain_unregister(&listener->link->notifier, listener->nb);
}

static void mddi_tear_listener_release(struct device *dev, void *res)
{
	struct mddi_listener *listener = res;

	atomic_notifier_chain_unregister(&listener->link->tear_notifier, listener->nb);
}

/* Unregistering a notifier that is not registered does nothing, so this can come first. */
static int mddi_listener_add(struct mddi_device *mdev, struct notifier_block *nb,
			     dr_release_t release)
{
	struct mddi_listener *listener = devres_alloc(release, sizeof(*listener), GFP_KERNEL);

	if (!listener)
		return -ENOMEM;

	listener->link = mdev->link;
	listener->nb = nb;
	devres_add(&mdev->dev, listener);

	return 0;
}

/**
 * devm_mddi_register_notifier() - hear of a link's events while bound
 * @mdev: a function on that link
 * @nb: called with an &enum mddi_event. It may sleep and may submit requests,
 *	but must not wait for the link.
 *
 * Return: 0 or a negative error code.
 */
int devm_mddi_register_notifier(struct mddi_device *mdev, struct notifier_block *nb)
{
	return mddi_listener_add(mdev, nb, mddi_listener_release) ?:
	       blocking_notifier_chain_register(&mdev->link->notifier, nb);
}
EXPORT_SYMBOL_GPL(devm_mddi_register_notifier);

/**
 * devm_mddi_register_tear_notifier() - hear of the tearing-effect line while bound
 * @mdev: a function on the link
 * @nb: called in atomic context at each rising edge, after mddi_enable_tear()
 *
 * Return: 0, -EOPNOTSUPP if the host has no such input, or another error code.
 */
int devm_mddi_register_tear_notifier(struct mddi_device *mdev, struct notifier_block *nb)
{
	if (!mdev->link->host->ops->enable_tear)
		return -EOPNOTSUPP;

	return mddi_listener_add(mdev, nb, mddi_tear_listener_release) ?:
	       atomic_notifier_chain_register(&mdev->link->tear_notifier, nb);
}
EXPORT_SYMBOL_GPL(devm_mddi_register_tear_notifier);

/**
 * mddi_enable_tear() - turn the tearing-effect interrupt on or off
 * @mdev: a function that has registered a notifier for it
 * @enable: which
 *
 * Context: any.
 */
void mddi_enable_tear(struct mddi_device *mdev, bool enable)
{
	struct mddi_host *host = mdev->link->host;

	host->ops->enable_tear(host, enable);
}
EXPORT_SYMBOL_GPL(mddi_enable_tear);
