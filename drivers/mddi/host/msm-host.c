// SPDX-License-Identifier: GPL-2.0-only
/*
 * Qualcomm's MSM MDDI host core: power, commands, hibernation and the interrupt.
 *
 * The core frames the link, times its reverse windows and builds every packet of the link
 * layer by itself. It has one pair here, since nothing confirms how the second is set up.
 */

#include <linux/clk.h>
#include <linux/delay.h>
#include <linux/dma-mapping.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/mddi/property.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/units.h>

#include "msm-host.h"

#define MSM_MAX_RATE_KBPS	450000

/* The client clears its error count with each media frame, and a list may last many. */
#define MSM_SUBFRAMES_PER_FRAME	0xffff

#define MSM_DEFAULT_PAD_CTL	0xa850f
#define MSM_DEFAULT_DIVISOR	4
#define MSM_MAX_WAKE_HIGH	510
#define MSM_BAND_GAP_US		5

/* Converting a request's pixels takes the CPU's time too. */
#define MSM_SLACK_MS		5000

struct msm_variant {
	bool later_pads;
};

static const struct {
	u32 reg;
	u32 value;
} msm_settings[] = {
	{ MSM_VERSION, 1 },
	{ MSM_BPS, MSM_SUBFRAME_BYTES },
	{ MSM_SPM, MSM_SUBFRAMES_PER_FRAME },
	{ MSM_TA1_LEN, 5 },
	{ MSM_TA2_LEN, 0x1a },
	/* Toshiba's clients need more than the protocol's 50 cycles. */
	{ MSM_DRIVE_LO, 80 },
	{ MSM_DISP_WAKE, 60 },
	{ MSM_REV_SIZE, MSM_RING_BYTES },
	{ MSM_REV_ENCAP_SZ, 0x60 },
};

static struct msm *to_msm(struct mddi_host *host)
{
	return container_of(host, struct msm, host);
}

static void msm_set_irqs(struct msm *msm, u32 irqs)
{
	if (irqs != msm->irqs)
		writel(irqs, msm->regs + MSM_INTEN);
	msm->irqs = irqs;
}

/* Most bits follow a condition and cannot be cleared, so each is masked once it has fired. */
static irqreturn_t msm_irq(int irq, void *data)
{
	struct msm *msm = data;
	bool woken;

	scoped_guard(spinlock, &msm->lock) {
		u32 fired = readl(msm->regs + MSM_INT) & msm->irqs;

		/* The condition may be over by now. */
		msm_set_irqs(msm, msm->irqs & ~fired);
		woken = msm->listening && fired & MSM_INT_ACTIVE;
	}

	wake_up(&msm->wait);
	if (woken)
		mddi_host_wake_request(&msm->host);

	return IRQ_HANDLED;
}

/* Returns those of @irqs that are set, or else enables them all. */
static u32 msm_check(struct msm *msm, u32 irqs)
{
	u32 set;

	guard(spinlock_irq)(&msm->lock);

	set = readl(msm->regs + MSM_INT) & irqs;
	msm_set_irqs(msm, set ? 0 : irqs);

	return set;
}

/* Returns those of @irqs that are set, or 0 if none is in time. */
u32 mddi_msm_wait(struct msm *msm, u32 irqs, unsigned int timeout_ms)
{
	u32 set = 0;

	wait_event_timeout(msm->wait, (set = msm_check(msm, irqs)) || READ_ONCE(msm->stopping),
			   msecs_to_jiffies(timeout_ms) + 1);

	return set;
}

/* A command's packet may have to wait for the next sub-frame. */
static unsigned int msm_command_ms(const struct msm *msm)
{
	return MSM_TIMEOUT_MS + msm_link_ms(msm, 2 * MSM_SUBFRAME_BYTES);
}

int mddi_msm_command(struct msm *msm, u32 command)
{
	writel(command, msm->regs + MSM_CMD);

	return mddi_msm_wait(msm, MSM_INT_CMDS_DONE, msm_command_ms(msm)) ? 0 : -ETIMEDOUT;
}

/* A shutdown may leave the link active and asleep at once, and then only this wakes it. */
int mddi_msm_unstick(struct msm *msm)
{
	const u32 both = MSM_INT_ACTIVE | MSM_INT_ASLEEP;

	if ((readl(msm->regs + MSM_INT) & both) != both)
		return 0;

	return mddi_msm_command(msm, MSM_CMD_POWER_UP);
}

static int msm_change_state(struct msm *msm, u32 command, u32 state)
{
	int ret = mddi_msm_unstick(msm) ?: mddi_msm_command(msm, command);

	return ret ?: mddi_msm_wait(msm, state, msm_command_ms(msm)) ? 0 : -ETIMEDOUT;
}

static void msm_listen(struct msm *msm, bool listening)
{
	guard(spinlock_irq)(&msm->lock);

	msm->listening = listening;
	msm_set_irqs(msm, listening ? MSM_INT_ACTIVE : 0);
}

static int msm_wake(struct mddi_host *host)
{
	struct msm *msm = to_msm(host);
	int ret;

	if (msm->aborted)
		return -EIO;

	msm_listen(msm, false);
	ret = msm_change_state(msm, MSM_CMD_WAKE, MSM_INT_ACTIVE) ?: mddi_msm_reverse_woken(msm);
	if (ret)
		return ret;

	msm->awake = true;
	mddi_runner_start(&msm->runner);

	return 0;
}

static int msm_hibernate(struct mddi_host *host)
{
	struct msm *msm = to_msm(host);
	int ret;

	mddi_runner_stop(&msm->runner);
	msm->awake = false;

	/* A client that has something to say may wake the link again before this looks. */
	ret = mddi_msm_command(msm, MSM_CMD_POWER_DOWN);
	if (!ret)
		mddi_msm_wait(msm, MSM_INT_ASLEEP, msm_link_ms(msm, MSM_SUBFRAME_BYTES));
	msm_listen(msm, !ret);

	return ret;
}

static int msm_clocks_on(struct msm *msm)
{
	int ret;

	ret = clk_prepare_enable(msm->bus_clk);
	if (ret)
		return ret;

	ret = clk_prepare_enable(msm->clk);
	if (ret)
		clk_disable_unprepare(msm->bus_clk);

	return ret;
}

static void msm_clocks_off(struct msm *msm)
{
	clk_disable_unprepare(msm->clk);
	clk_disable_unprepare(msm->bus_clk);
}

static void msm_configure(struct msm *msm)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(msm_settings); i++)
		writel(msm_settings[i].value, msm->regs + msm_settings[i].reg);
	writel(msm->wake_high, msm->regs + MSM_DRIVE_HI);
	writel(msm->divisor, msm->regs + MSM_REV_RATE_DIV);
	if (msm->revision >= 0x09 && msm->revision <= 0x18)
		writel(2, msm->regs + MSM_TEST);

	if (!readl(msm->regs + MSM_PAD_CTL)) {
		writel(MSM_PAD_CTL_BAND_GAP, msm->regs + MSM_PAD_CTL);
		readl(msm->regs + MSM_PAD_CTL);
		fsleep(MSM_BAND_GAP_US);
	}
	writel(msm->pad_ctl, msm->regs + MSM_PAD_CTL);
	if (msm->later_pads) {
		writel(0x00320000, msm->regs + MSM_PAD_IO_CTL);
		writel(0x00220020, msm->regs + MSM_PAD_CAL);
	}
	writel(0x00060006, msm->regs + MSM_DRIVER_START_CNT);
}

static void msm_disable(struct mddi_host *host)
{
	struct msm *msm = to_msm(host);

	WRITE_ONCE(msm->stopping, true);
	wake_up(&msm->wait);
	mddi_runner_stop(&msm->runner);
	WRITE_ONCE(msm->stopping, false);
	msm->awake = false;

	/* The reset ends all DMA, so the messages may go only then. */
	msm_listen(msm, false);
	mddi_msm_command(msm, MSM_CMD_RESET);
	writel(0, msm->regs + MSM_PAD_CTL);
	msm_listen(msm, false);
	disable_irq(msm->irq);
	msm_clocks_off(msm);
	mddi_runner_flush(&msm->runner);
}

static int msm_start(struct msm *msm)
{
	int ret;

	/* A boot loader may have left the link running. */
	ret = msm_change_state(msm, MSM_CMD_POWER_DOWN, MSM_INT_ASLEEP) ?:
	      mddi_msm_command(msm, MSM_CMD_RESET);
	if (ret)
		return ret;

	msm_configure(msm);
	ret = mddi_msm_command(msm, MSM_CMD_NO_PERIODIC) ?:
	      msm_change_state(msm, MSM_CMD_POWER_DOWN, MSM_INT_ASLEEP) ?:
	      mddi_msm_command(msm, MSM_CMD_NEVER_SLEEP) ?:
	      mddi_msm_command(msm, MSM_CMD_ANSWER_CLIENT) ?:
	      mddi_msm_reverse_start(msm);
	writel(U32_MAX, msm->regs + MSM_INT);

	return ret;
}

static int msm_enable(struct mddi_host *host)
{
	struct msm *msm = to_msm(host);
	int ret;

	ret = msm_clocks_on(msm);
	if (ret)
		return ret;

	msm->aborted = false;
	msm->irqs = 0;
	writel(0, msm->regs + MSM_INTEN);
	enable_irq(msm->irq);

	ret = msm_start(msm);
	if (ret)
		msm_disable(host);

	return ret;
}

static int msm_set_rate(struct mddi_host *host, unsigned int rate_kbps)
{
	struct msm *msm = to_msm(host);
	long hz = clk_round_rate(msm->clk, rate_kbps * KILO);
	bool awake = msm->awake;
	int ret;

	if (hz < KILO)
		return -EINVAL;

	/* Some clocks give the nearest rate that they have, and not the next below. */
	while (hz > rate_kbps * KILO && rate_kbps > host->caps.min_rate_kbps) {
		rate_kbps = max(rate_kbps / 4 * 3, host->caps.min_rate_kbps);
		hz = clk_round_rate(msm->clk, rate_kbps * KILO);
	}

	/* Nothing says that the clock changes without a glitch. */
	if (hz != clk_get_rate(msm->clk)) {
		ret = (awake ? msm_hibernate(host) : 0) ?: clk_set_rate(msm->clk, hz);
		msm->rate_kbps = DIV_ROUND_UP(clk_get_rate(msm->clk), KILO);
		ret = ret ?: awake ? msm_wake(host) : 0;
		if (ret)
			return ret;
	}

	/* The core asks for this whenever the link is in doubt. */
	msm->measure_at = jiffies;
	host->reverse_kbps = msm->rate_kbps / (2 * msm->divisor);

	return msm->rate_kbps;
}

/* Some clients misread the packet behind a window that comes while a list runs. */
static int msm_run(struct mddi_runner *runner, struct mddi_message *msg)
{
	struct msm *msm = container_of(runner, struct msm, runner);
	int ret;

	if (msm->aborted)
		return -EIO;

	/* The last message may have left its list running. */
	if (READ_ONCE(msm->stopping))
		return -ESHUTDOWN;

	ret = mddi_msm_lists_send(msm, msg);
	if (!ret && msg->window)
		ret = mddi_msm_reverse_window(msm, msg->window);

	/* The core may still read the message's memory, and only a reset ends that. */
	if (ret == -ETIMEDOUT && !READ_ONCE(msm->stopping)) {
		writel(MSM_CMD_RESET, msm->regs + MSM_CMD);
		msm->aborted = true;
		mddi_host_fault(&msm->host);
	}

	return ret;
}

static int msm_submit(struct mddi_host *host, struct mddi_message *msg)
{
	return mddi_runner_submit(&to_msm(host)->runner, msg);
}

static const struct mddi_host_ops msm_ops = {
	.enable = msm_enable,
	.disable = msm_disable,
	.set_rate = msm_set_rate,
	.wake = msm_wake,
	.hibernate = msm_hibernate,
	.submit = msm_submit,
};

static int msm_get_clocks(struct msm *msm, struct device *dev)
{
	struct mddi_phy_caps *caps = &msm->host.caps;
	long min_hz, max_hz;
	int ret;

	msm->clk = devm_clk_get(dev, "link");
	if (IS_ERR(msm->clk))
		return dev_err_probe(dev, PTR_ERR(msm->clk), "cannot get the link clock\n");

	msm->bus_clk = devm_clk_get_optional(dev, "bus");
	if (IS_ERR(msm->bus_clk))
		return dev_err_probe(dev, PTR_ERR(msm->bus_clk), "cannot get the bus clock\n");

	/* A clock that has nothing as slow as it is asked for may refuse. */
	max_hz = clk_round_rate(msm->clk, MSM_MAX_RATE_KBPS * KILO);
	min_hz = 0;
	for (ret = 1; min_hz <= 0 && ret <= MSM_MAX_RATE_KBPS; ret += DIV_ROUND_UP(ret, 4))
		min_hz = clk_round_rate(msm->clk, ret * KILO);
	if (min_hz < KILO || max_hz < min_hz || max_hz > MSM_MAX_RATE_KBPS * KILO)
		return dev_err_probe(dev, -EINVAL,
				     "the link clock is %ld Hz, but must be %lu to %lu\n",
				     max_hz, KILO, MSM_MAX_RATE_KBPS * KILO);

	caps->min_rate_kbps = DIV_ROUND_UP(min_hz, KILO);
	caps->max_rate_kbps = DIV_ROUND_UP(max_hz, KILO);
	msm->rate_kbps = DIV_ROUND_UP(clk_get_rate(msm->clk), KILO) ?: caps->min_rate_kbps;

	ret = msm_clocks_on(msm);
	if (ret)
		return dev_err_probe(dev, ret, "cannot start the clocks\n");

	writel(0, msm->regs + MSM_INTEN);
	msm->revision = FIELD_GET(MSM_CORE_VER_REVISION, readl(msm->regs + MSM_CORE_VER));
	msm_clocks_off(msm);

	return 0;
}

static int msm_probe(struct platform_device *pdev)
{
	const struct msm_variant *variant = device_get_match_data(&pdev->dev);
	struct device *dev = &pdev->dev;
	struct msm *msm;
	int ret;

	msm = devm_kzalloc(dev, sizeof(*msm), GFP_KERNEL);
	if (!msm)
		return -ENOMEM;

	msm->host = (struct mddi_host) {
		.dev = dev,
		.ops = &msm_ops,
		.version = 1,
		.caps = { .features = MDDI_PHY_REVERSE | MDDI_PHY_OWN_FRAMING, .max_pairs = 1 },
		.slack_ms = MSM_SLACK_MS,
	};
	msm->later_pads = variant->later_pads;
	msm->pad_ctl = MSM_DEFAULT_PAD_CTL;
	msm->divisor = MSM_DEFAULT_DIVISOR;
	msm->wake_high = MDDI_WAKE_HIGH_CYCLES;
	mddi_runner_init(&msm->runner, &msm->host, msm_run);
	init_waitqueue_head(&msm->wait);
	spin_lock_init(&msm->lock);

	msm->regs = devm_platform_ioremap_resource(pdev, 0);
	if (IS_ERR(msm->regs))
		return PTR_ERR(msm->regs);

	ret = mddi_property_read(dev, "qcom,pad-control", 1, U32_MAX, &msm->pad_ctl) ?:
	      mddi_property_read(dev, "qcom,reverse-rate-divisor", 1, U8_MAX, &msm->divisor) ?:
	      mddi_property_read(dev, "qcom,wake-high-cycles", MDDI_WAKE_HIGH_CYCLES,
				 MSM_MAX_WAKE_HIGH, &msm->wake_high) ?:
	      msm_get_clocks(msm, dev) ?:
	      dma_set_mask_and_coherent(dev, DMA_BIT_MASK(32)) ?:
	      mddi_msm_lists_alloc(msm);
	if (ret)
		return ret;

	dma_set_max_seg_size(dev, UINT_MAX);
	msm->ring = dmam_alloc_coherent(dev, MSM_RING_BYTES, &msm->ring_dma, GFP_KERNEL);
	if (!msm->ring)
		return -ENOMEM;

	msm->irq = platform_get_irq(pdev, 0);
	if (msm->irq < 0)
		return msm->irq;

	ret = devm_request_irq(dev, msm->irq, msm_irq, IRQF_NO_AUTOEN, dev_name(dev), msm);
	if (ret)
		return dev_err_probe(dev, ret, "cannot get the interrupt\n");

	return devm_mddi_host_wakeup_init(&msm->host, msm->irq) ?:
	       devm_mddi_host_register(&msm->host);
}

static const struct msm_variant msm_early = {};
static const struct msm_variant msm_later = { .later_pads = true };

static const struct of_device_id msm_of_match[] = {
	{ .compatible = "qcom,msm7x00-mddi", .data = &msm_early },
	{ .compatible = "qcom,msm7x27-mddi", .data = &msm_early },
	{ .compatible = "qcom,msm7x30-mddi", .data = &msm_later },
	{ .compatible = "qcom,qsd8x50-mddi", .data = &msm_later },
	{ }
};
MODULE_DEVICE_TABLE(of, msm_of_match);

static struct platform_driver msm_driver = {
	.driver = {
		.name = "mddi-msm-host",
		.of_match_table = msm_of_match,
	},
	.probe = msm_probe,
};
module_platform_driver(msm_driver);

MODULE_DESCRIPTION("Qualcomm MSM MDDI host driver");
MODULE_LICENSE("GPL");
