// SPDX-License-Identifier: GPL-2.0-only
/*
 * A client chip that must be set up before it shows anything. The link takes no request
 * from when the chip may have lost its state until its driver has done that.
 */

#include "core.h"

/* Another client may have come since the driver was matched by its codes. */
static bool mddi_chip_is_same(const struct mddi_link *link)
{
	return link->board.has_chip || (link->chip_id.manufacturer == link->caps.manufacturer &&
					link->chip_id.product == link->caps.product);
}

/* The client has just been @found, or may have lost all that it was sent. */
void mddi_chip_restart(struct mddi_link *link, bool found)
{
	link->chip_epoch++;
	link->chip_pending = link->chip || link->board.has_chip ||
			     (found && mddi_has_registers(link->codec));
	if (link->chip && mddi_chip_is_same(link))
		queue_work(system_dfl_long_wq, &link->chip_work);
}

static void mddi_chip_ready(struct mddi_link *link)
{
	link->chip_failures = 0;
	link->chip_ready_epoch = link->chip_epoch;
	mddi_link_schedule(link, MDDI_JOB_CHIP_READY);
}

/* A chip that the board does not name may need no driver. */
static void mddi_chip_go_without(struct mddi_link *link)
{
	if (!link->chip_pending || link->chip || link->board.has_chip)
		return;

	/* No request is on its way while the chip is pending. */
	link->num_window_regs = 0;
	mddi_chip_ready(link);
}

/* The drivers have had their chance. */
void mddi_chip_probed(struct mddi_link *link)
{
	guard(mddi_link)(link);

	mddi_chip_go_without(link);
}

void mddi_chip_work(struct work_struct *work)
{
	struct mddi_link *link = container_of(work, struct mddi_link, chip_work);
	struct mddi_client *chip;
	unsigned int epoch;
	int ret;

	scoped_guard(mutex, &link->lock) {
		chip = link->chip;
		epoch = link->chip_epoch;
		if (!chip || !mddi_link_is_up(link))
			return;
	}

	ret = chip->init(chip);

	guard(mddi_link)(link);

	if (epoch != link->chip_epoch || !link->chip || !mddi_link_serves_functions(link))
		return;

	if (!ret) {
		mddi_chip_ready(link);
		return;
	}

	mddi_error(link, -EIO, "the client's initialisation fails (%pe)", ERR_PTR(ret));
	link->chip_failures++;
	mddi_link_schedule(link, MDDI_JOB_CHIP_FAILED);
}

static void mddi_client_unregister(void *data)
{
	struct mddi_link *link = data;

	scoped_guard(mutex, &link->lock)
		link->chip = NULL;
	cancel_work_sync(&link->chip_work);

	guard(mddi_link)(link);

	if (mddi_chip_is_same(link))
		mddi_chip_go_without(link);
}

/**
 * devm_mddi_client_register() - take charge of setting a client chip up
 * @mdev: its device
 * @client: how; it must stay as it is while the driver is bound
 *
 * The first call of &mddi_client.init follows soon.
 *
 * Return: 0 or a negative error code.
 */
int devm_mddi_client_register(struct mddi_device *mdev, struct mddi_client *client)
{
	struct mddi_link *link = mdev->link;

	if (strcmp(mdev->function, MDDI_FUNCTION_CLIENT) ||
	    client->num_window_regs > MDDI_MAX_WINDOW_REGS)
		return -EINVAL;

	scoped_guard(mddi_link, link) {
		/* The host reads the window registers while it has a request. */
		if (mddi_link_is_up(link) && mddi_queue_drain(link))
			mddi_link_reset_host(link);

		memcpy(link->window_regs, client->window_regs, sizeof(link->window_regs));
		link->num_window_regs = client->num_window_regs;
		link->chip = client;
		link->chip_id = mdev->id;
		link->chip_failures = 0;
		mddi_chip_restart(link, false);
		mddi_queue_refuse(link);
	}

	return devm_add_action_or_reset(&mdev->dev, mddi_client_unregister, link);
}
EXPORT_SYMBOL_GPL(devm_mddi_client_register);
