# SPDX-License-Identifier: (GPL-2.0-only OR BSD-2-Clause)
%YAML 1.2
---
$id: http://devicetree.org/schemas/phy/qemu,mddi-ds-phy.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Data-strobe PHY of the MDDI reference host controller

maintainers:
  - Mddifor maintainers <maintainers@users.noreply.mddifor.example>

description:
  A PLL for bit rates from 1 kbit/s to 450 Mbit/s, and line drivers for a strobe
  and eight data pairs.

properties:
  compatible:
    const: qemu,mddi-ds-phy

  reg:
    maxItems: 1

  clocks:
    items:
      - description: Reference clock of the PLL, 1 to 255 MHz

  "#phy-cells":
    const: 0

required:
  - compatible
  - reg
  - clocks
  - "#phy-cells"

additionalProperties: false

examples:
  - |
    phy@c001000 {
        compatible = "qemu,mddi-ds-phy";
        reg = <0x0c001000 0x1000>;
        clocks = <&mddi_osc>;
        #phy-cells = <0>;
    };
