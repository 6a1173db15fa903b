# SPDX-License-Identifier: GPL-2.0-only
"""Builds and boots the virtual machine in which the MDDI drivers run."""
