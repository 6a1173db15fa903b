/* SPDX-License-Identifier: GPL-2.0-only */

u32 readl(const void __iomem *reg);
void writel(u32 value, void __iomem *reg);

#define readl_poll_timeout(reg, value, condition, ...) \
	({ (value) = readl(reg); (condition) ? 0 : -ETIMEDOUT; })
