# SPDX-License-Identifier: GPL-2.0-only
"""Tests of mddi-vm, and of whole boots. "make test" runs them."""
