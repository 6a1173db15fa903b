# SPDX-License-Identifier: GPL-2.0-only

obj-$(CONFIG_PHY_MDDI_DS) += phy-mddi-ds.o
